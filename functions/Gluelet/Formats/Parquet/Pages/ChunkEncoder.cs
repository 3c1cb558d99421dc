using System.Runtime.InteropServices;
using Gluelet.Columns;
using Gluelet.Formats.Parquet.Fragments;
using Gluelet.Formats.Parquet.Layout;
using Parquet.Meta;
using Type = Parquet.Meta.Type;

namespace Gluelet.Formats.Parquet.Pages;

/// <summary>
/// Makes column chunks: pages of dictionary indexes for as long as they pay, and PLAIN pages from there on.
/// </summary>
internal sealed class ChunkEncoder
{
    /// <summary>Nulls take next to no bytes, but a reader unpacks the levels of a page at once.</summary>
    private const int FullPageEntries = 1 << 20;

    private readonly ParquetOptions _options;
    private readonly PageCompressor _compressor;
    private readonly PageWriter _pages;
    private readonly ValueDictionary _dictionary = new();
    private readonly ValueRange _chunkRange = new();
    private readonly ByteBuffer _sections = new();
    private readonly ByteBuffer _indexes = new();
    private readonly List<PageExtent> _extents = [];
    private readonly List<DataPage> _written = [];

    public ChunkEncoder(ParquetOptions options)
    {
        _options = options;
        _compressor = new(options.Codec);
        _pages = new(_compressor);
        Condenser = new(options, _pages, _dictionary);
    }

    /// <summary>It shares this encoder's buffers.</summary>
    public Condenser Condenser { get; }

    /// <inheritdoc cref="PageWriter.IsStretched"/>
    public bool IsStretched => _pages.IsStretched;

    private ReadOnlySpan<LeafSection> Sections => MemoryMarshal.Cast<byte, LeafSection>(_sections.Written);

    /// <returns>Its offsets count from the start of <paramref name="output"/>.</returns>
    public EncodedChunk Encode(LeafReader column, PooledBytes output)
    {
        PhysicalType type = column.Leaf.Physical;
        column.FindSections(_sections.Reset<LeafSection>(column.Fragments.Length));
        long start = output.Length,
            valueCount = CutIntoPages(column);
        ColumnMetaData chunk = new()
        {
            Type = type.Kind,
            Codec = _options.Codec,
            PathInSchema = column.Leaf.Path,
            Encodings = [Encoding.PLAIN, Encoding.RLE],
            DataPageOffset = start,
        };
        _chunkRange.Start(type);
        _written.Clear();

        bool triesDictionary = _options.UsesDictionaries && valueCount > 1 && type.Kind != Type.BOOLEAN;
        int indexedPages = triesDictionary ? WriteDictionaryPages(column, valueCount, chunk, output) : 0;
        for (int page = indexedPages; page < _extents.Count; page++)
            WritePlainPage(column, _extents[page], chunk, output);
        chunk.TotalCompressedSize = output.Length - start;
        chunk.Statistics = _chunkRange.ToStatistics(chunk.NumValues - valueCount);
        chunk.EncodingStats = CountEncodings(indexedPages, plainPages: _extents.Count - indexedPages);
        return new(chunk, [.. _written]);
    }

    /// <summary>These tell an engine whether the dictionary holds every value, so that it can filter by it.</summary>
    private static List<PageEncodingStats> CountEncodings(int indexedPages, int plainPages)
    {
        List<PageEncodingStats> counts = [];
        Add(PageType.DICTIONARY_PAGE, Encoding.PLAIN, indexedPages > 0 ? 1 : 0);
        Add(PageType.DATA_PAGE, Encoding.RLE_DICTIONARY, indexedPages);
        Add(PageType.DATA_PAGE, Encoding.PLAIN, plainPages);
        return counts;

        void Add(PageType type, Encoding encoding, int pages)
        {
            if (pages > 0)
                counts.Add(
                    new()
                    {
                        PageType = type,
                        Encoding = encoding,
                        Count = pages,
                    }
                );
        }
    }

    /// <returns>The number of values.</returns>
    private long CutIntoPages(LeafReader column)
    {
        _extents.Clear();
        long total = 0;
        for (int end = 0; end < column.Fragments.Length; )
        {
            int first = end,
                values = 0,
                bytes = 0,
                entries = 0;
            long rows = 0;
            while (end == first || (MayJoin(end) && bytes < _options.PageBytes && entries < FullPageEntries))
            {
                rows += column.Fragments[end].Rows;
                LeafSection section = Sections[end++];
                (values, bytes, entries) = (
                    values + section.ValueCount,
                    bytes + section.ValueBytes,
                    entries + section.Entries
                );
            }

            _extents.Add(new(first, end, rows, values, entries, bytes));
            total += values;
        }

        return total;
    }

    /// <summary>Whether there is such a section, and it may share a page with the one before.</summary>
    private bool MayJoin(int section) =>
        section < Sections.Length
        && Sections[section].Form != SectionForm.Page
        && Sections[section - 1].Form != SectionForm.Page;

    /// <returns>The number of data pages written.</returns>
    private int WriteDictionaryPages(LeafReader column, long valueCount, ColumnMetaData chunk, PooledBytes output)
    {
        // The dictionary comes first in the file, but is known last.
        using PooledBytes dataPages = new();
        _dictionary.Start(column.Leaf.Physical.Width, valueCount, valueCount);
        int pages = 0;
        for (; pages < _extents.Count; pages++)
        {
            PageExtent extent = _extents[pages];
            Span<ushort> indexes = _indexes.Reset<ushort>(extent.Values);
            int known = _dictionary.Count;
            Range own = extent.First..extent.End;
            if (
                !_dictionary.TryIndex(Sections[own], column.Fragments.AsSpan(own), indexes)
                || (pages == 0 && !Pays(extent, valueCount))
            )
            {
                _dictionary.CutTo(known);
                break;
            }

            int entries = _pages.Start(column, Sections[..extent.End], extent.First);
            _pages.AddIndexes(indexes, _dictionary);
            long start = dataPages.Length;
            chunk.TotalUncompressedSize += _pages.End(dataPages);
            NotePage(extent with { Entries = entries }, dataPages.Length - start, chunk);
        }

        if (pages == 0)
            return 0;
        chunk.Encodings.Add(Encoding.RLE_DICTIONARY);
        chunk.DictionaryPageOffset = output.Length;
        PageHeader header = new()
        {
            Type = PageType.DICTIONARY_PAGE,
            DictionaryPageHeader = new() { NumValues = _dictionary.Count, Encoding = Encoding.PLAIN },
        };
        chunk.TotalUncompressedSize += _compressor.Write(header, _dictionary.Page, output);
        chunk.DataPageOffset = output.Length;
        foreach (ReadOnlyMemory<byte> block in dataPages.Blocks)
            output.Write(block.Span);
        return pages;
    }

    /// <summary>Judged by the first page. Where more follow, they will share the cost of the entries.</summary>
    private bool Pays(PageExtent first, long valueCount) =>
        _dictionary.Page.Length / (valueCount >= 2L * first.Values ? 2 : 1)
            + (long)first.Values * _dictionary.IndexBits / 8
        < first.Bytes * 0.8;

    private void WritePlainPage(LeafReader column, PageExtent extent, ColumnMetaData chunk, PooledBytes output)
    {
        long start = output.Length;
        if (Sections[extent.First] is { Form: SectionForm.Page } kept)
        {
            chunk.TotalUncompressedSize += _pages.WriteKept(
                kept.ValuesIn(column.Fragments[extent.First]),
                column.Leaf.Physical,
                output
            );
        }
        else
        {
            extent = extent with { Entries = _pages.Start(column, Sections[..extent.End], extent.First) };
            _pages.AddPlain(column, Sections[..extent.End], extent.First);
            chunk.TotalUncompressedSize += _pages.End(output);
        }

        NotePage(extent, output.Length - start, chunk);
    }

    private void NotePage(PageExtent extent, long storedBytes, ColumnMetaData chunk)
    {
        chunk.NumValues += extent.Entries;
        _chunkRange.Add(_pages.Range);
        Statistics statistics = _pages.Range.ToStatistics(nulls: extent.Entries - extent.Values);
        _written.Add(new((int)storedBytes, extent.Rows, HasValues: extent.Values > 0, statistics));
    }

    /// <summary>A page is made of whole fragments, so it starts with a row.</summary>
    /// <param name="Entries">Where fragments are older than the leaf, only writing the levels gives the true count.</param>
    private readonly record struct PageExtent(int First, int End, long Rows, int Values, int Entries, int Bytes);
}
