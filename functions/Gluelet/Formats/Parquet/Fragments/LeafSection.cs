using Gluelet.Columns;

namespace Gluelet.Formats.Parquet.Fragments;

/// <summary>
/// One leaf's part of a fragment: four counts, its encoded levels and its PLAIN values (a boolean takes a byte).
/// A leaf has none where its top-level column is null in every row.
/// </summary>
internal readonly ref struct LeafSection
{
    public LeafSection(Fragment fragment, int leaf)
    {
        Entries = fragment.Rows;
        ReadOnlySpan<byte> bytes = FragmentIndex.Find(fragment.Bytes.Span, leaf);
        if (bytes.IsEmpty)
            return;

        int at = 0;
        Entries = Varint.Read(bytes, ref at);
        ValueCount = Varint.Read(bytes, ref at);
        int repetitionBytes = Varint.Read(bytes, ref at),
            definitionBytes = Varint.Read(bytes, ref at);
        Repetitions = bytes.Slice(at, repetitionBytes);
        Definitions = bytes.Slice(at + repetitionBytes, definitionBytes);
        Values = bytes[(at + repetitionBytes + definitionBytes)..];
    }

    /// <summary>The number of levels: values, nulls and empty lists.</summary>
    public int Entries { get; }

    public int ValueCount { get; }

    public ReadOnlySpan<byte> Repetitions { get; }

    public ReadOnlySpan<byte> Definitions { get; }

    public ReadOnlySpan<byte> Values { get; }

    /// <summary>Whether every level is 0, and none is stored.</summary>
    public bool IsBlank => Definitions.IsEmpty;

    /// <summary>Writes all that comes before the values.</summary>
    public static void WriteStart(
        int entries,
        int valueCount,
        ReadOnlySpan<byte> repetitions,
        ReadOnlySpan<byte> definitions,
        ByteBuffer output
    )
    {
        Varint.Write(entries, output);
        Varint.Write(valueCount, output);
        Varint.Write(repetitions.Length, output);
        Varint.Write(definitions.Length, output);
        output.Append(repetitions);
        output.Append(definitions);
    }
}
