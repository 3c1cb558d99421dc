using System.Runtime.InteropServices;
using Gluelet.Columns;
using Gluelet.Formats.Parquet.Fragments;
using Gluelet.Formats.Parquet.Layout;
using Parquet.Meta;
using Type = Parquet.Meta.Type;

namespace Gluelet.Formats.Parquet.Pages;

/// <summary>Makes one data page at a time: its levels, then its values, and then its stored form.</summary>
internal sealed class PageWriter(PageCompressor compressor)
{
    private readonly PageLevels _levels = new();
    private readonly ByteBuffer _page = new();
    private Encoding _encoding;
    private int _entries;

    /// <summary>Of the last page.</summary>
    public ValueRange Range { get; } = new();

    public ReadOnlySpan<byte> Repetitions => _levels.Repetitions;

    public ReadOnlySpan<byte> Definitions => _levels.Definitions;

    /// <summary>Whether a huge value has left it too large to keep.</summary>
    public bool IsStretched => _page.IsLarge;

    /// <summary>Starts a page of the sections from <paramref name="first"/> on, and returns its number of entries.</summary>
    public int Start(LeafReader column, ReadOnlySpan<LeafSection> sections, int first)
    {
        _page.Clear();
        Range.Start(column.Leaf.Physical);
        return _entries = _levels.Write(column, sections, first, _page);
    }

    public void AddIndexes(ReadOnlySpan<ushort> indexes, ValueDictionary dictionary)
    {
        _encoding = Encoding.RLE_DICTIONARY;
        _page.Append((byte)dictionary.IndexBits);
        RunEncoding.Write(indexes, dictionary.IndexBits, _page);
        Range.Add(dictionary.EntriesUsedBy(indexes));
    }

    public void AddPlain(LeafReader column, ReadOnlySpan<LeafSection> sections, int first)
    {
        _encoding = Encoding.PLAIN;
        int start = _page.Length;
        int bytes = 0;
        foreach (LeafSection section in sections[first..])
            bytes += section.ValueBytes;
        _page.Reserve(bytes);
        for (int i = first; i < sections.Length; i++)
        {
            ReadOnlySpan<byte> values = sections[i].ValuesIn(column.Fragments[i]);
            if (sections[i].Form == SectionForm.Indexed)
                new IndexedValues(values, sections[i].ValueCount).AppendPlain(column.Leaf.Physical.Width, _page);
            else
                _page.Append(values);
        }

        Range.Add(_page.Written[start..]);
        if (column.Leaf.Physical.Kind == Type.BOOLEAN)
            PackBooleans(start);
    }

    /// <returns>The size that the page and its header would have without compression.</returns>
    public int End(PooledBytes output)
    {
        DataPageHeader data = new()
        {
            NumValues = _entries,
            Encoding = _encoding,
            DefinitionLevelEncoding = Encoding.RLE,
            RepetitionLevelEncoding = Encoding.RLE,
        };
        return compressor.Write(new() { Type = PageType.DATA_PAGE, DataPageHeader = data }, _page.Written, output);
    }

    /// <summary>Ends the page as the values of a <see cref="SectionForm.Page"/>.</summary>
    public void Keep(ByteBuffer section)
    {
        using PooledBytes stored = new();
        section.AppendValue(End(stored));
        Range.WriteTo(section);
        foreach (ReadOnlyMemory<byte> block in stored.Blocks)
            section.Append(block.Span);
    }

    /// <summary>Does for a page that was kept all that starting, filling and ending does.</summary>
    public int WriteKept(ReadOnlySpan<byte> kept, PhysicalType type, PooledBytes output)
    {
        output.Write(Range.ReadFrom(kept[sizeof(int)..], type));
        return MemoryMarshal.Read<int>(kept);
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
}
