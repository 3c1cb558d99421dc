using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Gluelet.Formats.Orc.Writing;

/// <summary>
/// What is left of one column's part of a fragment: two counts, a flag for each slot if any is null, the lengths of
/// strings or arrays, and the values. It is empty if all the slots are null.
/// </summary>
internal struct Section
{
    private const int CountBytes = 2 * sizeof(int);

    private ReadOnlyMemory<byte> _flags;
    private ReadOnlyMemory<byte> _lengths;
    private ReadOnlyMemory<byte> _values;

    public bool HasValues { get; private init; }

    /// <param name="index">Negative for a column that the fragment lacks.</param>
    public static Section Of(Fragment fragment, int index)
    {
        ReadOnlySpan<int> starts = MemoryMarshal.Cast<byte, int>(fragment.Bytes.Span)[1..];
        if (index < 0 || starts[index] == starts[index + 1])
            return default;
        ReadOnlyMemory<byte> bytes = fragment.Bytes[starts[index]..starts[index + 1]];
        ReadOnlySpan<int> counts = MemoryMarshal.Cast<byte, int>(bytes.Span);
        int lengthsStart = CountBytes + counts[0];
        int valuesStart = lengthsStart + sizeof(int) * counts[1];
        return new()
        {
            HasValues = true,
            _flags = bytes[CountBytes..lengthsStart],
            _lengths = bytes[lengthsStart..valuesStart],
            _values = bytes[valuesStart..],
        };
    }

    public static int ZoneMaskOf(Fragment fragment) => MemoryMarshal.Read<int>(fragment.Bytes.Span);

    /// <summary>Empty if no slot is null.</summary>
    public ReadOnlySpan<bool> TakeFlags(int count) => _flags.IsEmpty ? [] : Take<bool>(ref _flags, count);

    public ReadOnlySpan<int> TakeLengths(int count) => Take<int>(ref _lengths, count);

    public ReadOnlySpan<T> TakeValues<T>(int count)
        where T : unmanaged => Take<T>(ref _values, count);

    private static ReadOnlySpan<T> Take<T>(scoped ref ReadOnlyMemory<byte> rest, int count)
        where T : unmanaged
    {
        ReadOnlySpan<byte> taken = rest.Span[..(count * Unsafe.SizeOf<T>())];
        rest = rest[taken.Length..];
        return MemoryMarshal.Cast<byte, T>(taken);
    }
}
