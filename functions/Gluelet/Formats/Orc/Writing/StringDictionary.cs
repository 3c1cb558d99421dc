using System.IO.Hashing;
using Gluelet.Columns;

namespace Gluelet.Formats.Orc.Writing;

/// <summary>The distinct strings of a column in a stripe, numbered as they come. No value is allocated.</summary>
internal sealed class StringDictionary
{
    /// <summary>Random, so that no input can be made to collide. The output does not depend on it.</summary>
    private static readonly long s_seed = Random.Shared.NextInt64();

    private readonly ByteBuffer _bytes = new();
    private readonly List<int> _starts = [0];

    /// <summary>Each holds an entry's number plus one. At most half are in use.</summary>
    private int[] _slots = new int[16];

    public int Count => _starts.Count - 1;

    public ReadOnlySpan<byte> this[int entry] => _bytes.Array.AsSpan(_starts[entry].._starts[entry + 1]);

    public int Add(ReadOnlySpan<byte> value)
    {
        ref int slot = ref SlotOf(value);
        if (slot != 0)
            return slot - 1;
        _bytes.Append(value);
        _starts.Add(_bytes.Length);
        slot = Count;
        if (2 * Count > _slots.Length)
            Grow();
        return Count - 1;
    }

    /// <summary>The entries' numbers, in the order of their bytes.</summary>
    public int[] Sorted()
    {
        int[] entries = [.. Enumerable.Range(0, Count)];
        Array.Sort(entries, (a, b) => this[a].SequenceCompareTo(this[b]));
        return entries;
    }

    private ref int SlotOf(ReadOnlySpan<byte> value)
    {
        int mask = _slots.Length - 1;
        int at = (int)XxHash3.HashToUInt64(value, s_seed) & mask;
        while (_slots[at] != 0 && !this[_slots[at] - 1].SequenceEqual(value))
            at = (at + 1) & mask;
        return ref _slots[at];
    }

    private void Grow()
    {
        _slots = new int[2 * _slots.Length];
        for (int entry = 0; entry < Count; entry++)
            SlotOf(this[entry]) = entry + 1;
    }
}
