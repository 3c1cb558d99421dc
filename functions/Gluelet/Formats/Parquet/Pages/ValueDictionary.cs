using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Gluelet.Columns;
using Gluelet.Formats.Parquet.Fragments;

namespace Gluelet.Formats.Parquet.Pages;

/// <summary>
/// The distinct values of a column chunk. Its hash table points into the dictionary page itself, so no value is
/// allocated.
/// </summary>
internal sealed class ValueDictionary
{
    private const int MaxCount = 1 << RunEncoding.MaxBits;
    private const int MaxBytes = 1 << 20;

    /// <summary>After this many values, and at each doubling, it judges whether to go on.</summary>
    private const int FirstReview = 1024;

    /// <summary>Random, so that no input can be made to collide. The output does not depend on it.</summary>
    private static readonly ulong s_seed = (ulong)Random.Shared.NextInt64();

    private readonly ByteBuffer _page = new();
    private readonly ByteBuffer _isUsed = new();
    private readonly ByteBuffer _usedEntries = new();

    /// <summary>Each slot holds an entry's index plus one.</summary>
    private ushort[] _slots = [];
    private int[] _starts = [];
    private int _mask;
    private int _width;
    private long _expected;
    private long _seen;
    private long _nextReview;

    public int Count { get; private set; }

    /// <summary>The entries, PLAIN.</summary>
    public ReadOnlySpan<byte> Page => _page.Written;

    public void Start(int width, long expectedValues)
    {
        int capacity = (int)Math.Min(expectedValues, MaxCount),
            size = (int)BitOperations.RoundUpToPowerOf2((uint)capacity * 2);
        if (_slots.Length < size)
            (_slots, _starts) = (new ushort[size], new int[size / 2 + 1]);
        _slots.AsSpan(0, size).Clear();
        _page.Clear();
        (_mask, _width, _expected, _seen, _nextReview, Count) = (size - 1, width, expectedValues, 0, FirstReview, 0);
    }

    /// <summary>Drops the later entries. Nothing may be added afterwards.</summary>
    public void CutTo(int count) => (Count, _page.Length) = (count, _starts[count]);

    /// <summary>Finds or adds each value. False once the dictionary is full, or is not going to pay.</summary>
    public bool TryIndex(ReadOnlySpan<byte> values, Span<ushort> indexes)
    {
        int width = _width,
            prefix = width == 0 ? sizeof(int) : 0,
            mask = _mask;
        ushort[] slots = _slots;
        int[] starts = _starts;
        for (int i = 0, at = 0; i < indexes.Length; i++)
        {
            int start = at;
            ReadOnlySpan<byte> value = PlainValues.Next(values, width, ref at);
            int slot = Hash(value) & mask,
                entry;
            while (
                (entry = slots[slot]) != 0
                && !value.SequenceEqual(_page.Array.AsSpan((starts[entry - 1] + prefix)..starts[entry]))
            )
                slot = (slot + 1) & mask;
            if (entry == 0)
            {
                if (!TryAdd(values[start..at], _seen + i))
                    return false;
                slots[slot] = (ushort)(entry = Count);
            }

            indexes[i] = (ushort)(entry - 1);
        }

        _seen += indexes.Length;
        return true;
    }

    /// <summary>The entries that these indexes name, each once, PLAIN. Valid until the next call.</summary>
    public ReadOnlySpan<byte> EntriesUsedBy(ReadOnlySpan<ushort> indexes)
    {
        bool areAllSoFar = indexes.Length == _seen;
        if (areAllSoFar)
            return Page;

        Span<bool> isUsed = _isUsed.Reset<bool>(Count);
        isUsed.Clear();
        foreach (ushort index in indexes)
            isUsed[index] = true;

        _usedEntries.Clear();
        for (int entry = 0; entry < isUsed.Length; entry++)
        {
            if (isUsed[entry])
                _usedEntries.Append(Page[_starts[entry].._starts[entry + 1]]);
        }

        return _usedEntries.Written;
    }

    private bool TryAdd(ReadOnlySpan<byte> plain, long seen)
    {
        if (Count == MaxCount || plain.Length > MaxBytes - _page.Length)
            return false;
        if (seen >= _nextReview)
        {
            // While repeats are rare, n draws from d equally likely values hold about n * n / 2d of them.
            long repeats = seen - Count;
            if (repeats < seen / 4 && seen * seen / (2 * repeats + 1) > Math.Min(_expected / 2, MaxCount))
                return false;
            _nextReview = 2 * seen;
        }

        _page.Append(plain);
        _starts[++Count] = _page.Length;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Hash(ReadOnlySpan<byte> value)
    {
        ulong hash = s_seed + (ulong)value.Length,
            last = 0;
        if (value.Length >= sizeof(ulong))
        {
            foreach (ulong word in MemoryMarshal.Cast<byte, ulong>(value[..^1]))
                hash = Mix(hash ^ word);
            last = BinaryPrimitives.ReadUInt64LittleEndian(value[^sizeof(ulong)..]);
        }
        else if (value.Length >= sizeof(uint))
        {
            last =
                BinaryPrimitives.ReadUInt32LittleEndian(value)
                | ((ulong)BinaryPrimitives.ReadUInt32LittleEndian(value[^sizeof(uint)..]) << 32);
        }
        else if (!value.IsEmpty)
        {
            last = (ulong)(value[0] | (value[value.Length / 2] << 8) | (value[^1] << 16));
        }

        return (int)(Mix(hash ^ last) >> 32);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Mix(ulong value) => (value ^ (value >> 32)) * 0x9E3779B97F4A7C15;
}
