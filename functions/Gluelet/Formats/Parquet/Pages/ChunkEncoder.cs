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
internal sealed class ChunkEncoder(ParquetOptions options)
{
    /// <summary>Nulls take next to no bytes, but a reader unpacks the levels of a page at once.</summary>
    private const int FullPageEntries = 1 << 20;

    private const int GatheredBytes = 16 << 10;
    private const int HugeSectionBytes = 8 << 20;

    private readonly PageLevels _levels = new();
    private readonly ValueDictionary _dictionary = new();
    private readonly ValueRange _chunkRange = new();
    private readonly ValueRange _pageRange = new();
    private readonly PageCompressor _compressor = new(options.Codec);
    private readonly ByteBuffer _page = new();
    private readonly ByteBuffer _sections = new();
    private readonly ByteBuffer _plain = new();
    private readonly ByteBuffer _indexes = new();
    private readonly List<PageExtent> _extents = [];
    private readonly List<DataPage> _written = [];

    /// <summary>Whether a huge value has left it too large to keep.</summary>
    public bool IsStretched => _page.IsLarge;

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
            Codec = options.Codec,
            PathInSchema = column.Leaf.Path,
            Encodings = [Encoding.PLAIN, Encoding.RLE],
            DataPageOffset = start,
        };
        _chunkRange.Start(type);
        _written.Clear();

        bool triesDictionary = options.UsesDictionaries && valueCount > 1 && type.Kind != Type.BOOLEAN;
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
            while (end < column.Fragments.Length && bytes < options.PageBytes && entries < FullPageEntries)
            {
                rows += column.Fragments[end].Rows;
                LeafSection section = Sections[end++];
                (values, bytes, entries) = (
                    values + section.ValueCount,
                    bytes + section.ValueBytes,
                    entries + section.Entries
                );
            }

            _extents.Add(new(first, end, rows, values, bytes));
            total += values;
        }

        return total;
    }

    /// <returns>The number of data pages written.</returns>
    private int WriteDictionaryPages(LeafReader column, long valueCount, ColumnMetaData chunk, PooledBytes output)
    {
        // The dictionary comes first in the file, but is known last.
        using PooledBytes dataPages = new();
        _dictionary.Start(column.Leaf.Physical.Width, valueCount);
        int pages = 0;
        for (; pages < _extents.Count; pages++)
        {
            PageExtent extent = _extents[pages];
            Span<ushort> indexes = _indexes.Reset<ushort>(extent.Values);
            int known = _dictionary.Count;
            if (!TryIndex(column, extent, indexes) || (pages == 0 && !Pays(extent, valueCount)))
            {
                _dictionary.CutTo(known);
                break;
            }

            int entries = StartPage(column, extent),
                bits = IndexBits;
            _page.Append((byte)bits);
            RunEncoding.Write(indexes, bits, _page);
            _pageRange.Add(_dictionary.EntriesUsedBy(indexes));
            EndPage(extent, entries, Encoding.RLE_DICTIONARY, chunk, dataPages);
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

    private int IndexBits => ColumnNode.BitsFor(Math.Max(_dictionary.Count - 1, 1));

    private bool TryIndex(LeafReader column, PageExtent extent, Span<ushort> indexes)
    {
        // A dictionary that does not pay shows it early, so the values are gathered a little at a time.
        int count = 0;
        _plain.Clear();
        for (int i = extent.First; i < extent.End; i++)
        {
            LeafSection section = Sections[i];
            if (section.ValueBytes > HugeSectionBytes)
                return false;
            _plain.Append(section.ValuesIn(column.Fragments[i]));
            count += section.ValueCount;
            if (_plain.Length < GatheredBytes && i + 1 < extent.End)
                continue;
            if (!_dictionary.TryIndex(_plain, indexes[..count]))
                return false;
            indexes = indexes[count..];
            (count, _plain.Length) = (0, 0);
        }

        return true;
    }

    /// <summary>Judged by the first page. Where more follow, they will share the cost of the entries.</summary>
    private bool Pays(PageExtent first, long valueCount) =>
        _dictionary.Page.Length / (valueCount >= 2L * first.Values ? 2 : 1) + (long)first.Values * IndexBits / 8
        < first.Bytes * 0.8;

    private void WritePlainPage(LeafReader column, PageExtent extent, ColumnMetaData chunk, PooledBytes output)
    {
        int entries = StartPage(column, extent),
            start = _page.Length;
        _page.Reserve(extent.Bytes);
        for (int i = extent.First; i < extent.End; i++)
            _page.Append(Sections[i].ValuesIn(column.Fragments[i]));
        _pageRange.Add(_page.Written[start..]);
        if (chunk.Type == Type.BOOLEAN)
            PackBooleans(start);
        EndPage(extent, entries, Encoding.PLAIN, chunk, output);
    }

    private void PackBooleans(int start)
    {
        int bytes = (_page.Length - start + 7) / 8;
        _page.AppendValue(0UL);
        Span<byte> values = _page.Written[start..];

        // The product gathers the low bit of each of eight bytes in its top byte.
        for (int i = 0; i < bytes; i++)
            values[i] = (byte)((MemoryMarshal.Read<ulong>(values[(8 * i)..]) * 0x0102040810204080) >> 56);
        _page.Length = start + bytes;
    }

    private int StartPage(LeafReader column, PageExtent extent)
    {
        _page.Clear();
        _pageRange.Start(column.Leaf.Physical);
        return _levels.Write(column, Sections[..extent.End], extent.First, _page);
    }

    private void EndPage(PageExtent extent, int entries, Encoding encoding, ColumnMetaData chunk, PooledBytes output)
    {
        DataPageHeader data = new()
        {
            NumValues = entries,
            Encoding = encoding,
            DefinitionLevelEncoding = Encoding.RLE,
            RepetitionLevelEncoding = Encoding.RLE,
        };
        long start = output.Length;
        chunk.TotalUncompressedSize += _compressor.Write(
            new() { Type = PageType.DATA_PAGE, DataPageHeader = data },
            _page.Written,
            output
        );
        chunk.NumValues += entries;
        _chunkRange.Add(_pageRange);

        int storedBytes = (int)(output.Length - start);
        Statistics statistics = _pageRange.ToStatistics(nulls: entries - extent.Values);
        _written.Add(new(storedBytes, extent.Rows, HasValues: extent.Values > 0, statistics));
    }

    /// <summary>A page is made of whole fragments, so it starts with a row.</summary>
    private readonly record struct PageExtent(int First, int End, long Rows, int Values, int Bytes);
}
