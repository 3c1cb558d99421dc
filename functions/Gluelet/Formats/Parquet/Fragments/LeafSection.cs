using System.Runtime.CompilerServices;
using Gluelet.Columns;

namespace Gluelet.Formats.Parquet.Fragments;

/// <summary>How a section holds its values.</summary>
internal enum SectionForm
{
    /// <summary>Parquet's PLAIN, except that a boolean takes a byte.</summary>
    Plain,

    /// <summary>See <see cref="IndexedValues"/>.</summary>
    Indexed,

    /// <summary>As a finished data page, with what the file's end must say of it.</summary>
    Page,
}

/// <summary>
/// One leaf's part of a fragment: four counts, its encoded levels and its values.
/// A leaf has none where its top-level column is null in every row.
/// </summary>
internal readonly struct LeafSection
{
    private const int FormBits = 2;

    // Where each part starts in the fragment. A row group has thousands of sections, which so hold no reference.
    private readonly int _repetitions;
    private readonly int _definitions;
    private readonly int _values;
    private readonly int _end;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LeafSection(in Fragment fragment, int leaf)
    {
        Entries = fragment.Rows;
        ReadOnlySpan<byte> bytes = fragment.Bytes.Span;
        (int at, _end) = FragmentIndex.Find(bytes, leaf);
        if (_end == 0)
            return;
        Entries = Varint.Read(bytes, ref at);
        int countAndForm = Varint.Read(bytes, ref at);
        (ValueCount, Form) = (countAndForm >>> FormBits, (SectionForm)(countAndForm & ((1 << FormBits) - 1)));
        int repetitionBytes = Varint.Read(bytes, ref at);
        int definitionBytes = Varint.Read(bytes, ref at);
        _repetitions = at;
        _definitions = _repetitions + repetitionBytes;
        _values = _definitions + definitionBytes;
        ValueBytes =
            Form == SectionForm.Indexed
                ? new IndexedValues(bytes[_values.._end], ValueCount).PlainBytes
                : _end - _values;
    }

    /// <summary>The number of levels: values, nulls and empty lists.</summary>
    public int Entries { get; }

    public int ValueCount { get; }

    public SectionForm Form { get; }

    /// <summary>What they would take in a page.</summary>
    public int ValueBytes { get; }

    /// <summary>Whether every level is 0, and none is stored.</summary>
    public bool IsBlank => _end == 0;

    /// <summary>Writes all that comes before the values.</summary>
    public static void WriteStart(
        int entries,
        int valueCount,
        ReadOnlySpan<byte> repetitions,
        ReadOnlySpan<byte> definitions,
        ByteBuffer output,
        SectionForm form = SectionForm.Plain
    )
    {
        Varint.Write(entries, output);
        Varint.Write((valueCount << FormBits) | (int)form, output);
        Varint.Write(repetitions.Length, output);
        Varint.Write(definitions.Length, output);
        output.Append(repetitions);
        output.Append(definitions);
    }

    public ReadOnlySpan<byte> RepetitionsIn(in Fragment fragment) => fragment.Bytes.Span[_repetitions.._definitions];

    public ReadOnlySpan<byte> DefinitionsIn(in Fragment fragment) => fragment.Bytes.Span[_definitions.._values];

    public ReadOnlySpan<byte> ValuesIn(in Fragment fragment) => fragment.Bytes.Span[_values.._end];
}
