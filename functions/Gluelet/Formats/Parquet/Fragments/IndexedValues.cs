using System.Runtime.InteropServices;
using Gluelet.Columns;

namespace Gluelet.Formats.Parquet.Fragments;

/// <summary>A section's values as a dictionary of its own: two counts, an index for each value, and the PLAIN entries.</summary>
internal readonly ref struct IndexedValues(ReadOnlySpan<byte> stored, int valueCount)
{
    private const int CountBytes = 2 * sizeof(int);

    private readonly ReadOnlySpan<byte> _stored = stored;

    /// <summary>What the values would take without the dictionary.</summary>
    public int PlainBytes => MemoryMarshal.Read<int>(_stored);

    public int EntryCount => MemoryMarshal.Read<int>(_stored[sizeof(int)..]);

    public ReadOnlySpan<ushort> Indexes => MemoryMarshal.Cast<byte, ushort>(_stored[CountBytes..])[..valueCount];

    public ReadOnlySpan<byte> Entries => _stored[(CountBytes + valueCount * sizeof(ushort))..];

    public static void Write(
        int plainBytes,
        ReadOnlySpan<ushort> indexes,
        int entryCount,
        ReadOnlySpan<byte> entries,
        ByteBuffer output
    )
    {
        output.AppendValue(plainBytes);
        output.AppendValue(entryCount);
        output.Append(MemoryMarshal.AsBytes(indexes));
        output.Append(entries);
    }

    /// <param name="width">See <see cref="Layout.PhysicalType.Width"/>.</param>
    public void AppendPlain(int width, ByteBuffer output)
    {
        ReadOnlySpan<byte> entries = Entries;
        int[] starts = new int[EntryCount + 1];
        for (int entry = 1, at = 0; entry < starts.Length; starts[entry++] = at)
            PlainValues.Next(entries, width, ref at);
        foreach (ushort index in Indexes)
            output.Append(entries[starts[index]..starts[index + 1]]);
    }
}
