using System.Numerics;
using System.Runtime.CompilerServices;
using Gluelet.Columns;

namespace Gluelet.Formats.Json.Decoding;

/// <summary>
/// Remembers the answer for a key's raw bytes. A key of up to 16 bytes is hashed and compared as two words,
/// so keys in any order cost as little as predicted ones.
/// </summary>
internal sealed unsafe class KeyTable
{
    public const int Missing = int.MinValue;

    private const int WordBytes = 8,
        SlotsPerKey = 8;

    private readonly Entry[] _entries;
    private readonly ByteBuffer _longKeys = new();
    private readonly int _shift;
    private int _room;

    public KeyTable(int fields)
    {
        _entries = GC.AllocateArray<Entry>(
            (int)BitOperations.RoundUpToPowerOf2((uint)(Math.Min(fields, 512) * SlotsPerKey + 2 * fields + 32)),
            pinned: true
        );
        _shift = 64 - BitOperations.Log2((uint)_entries.Length);
        _room = _entries.Length / 2;
    }

    /// <summary>The entries never move.</summary>
    public ShortKeys Short => new((Entry*)Unsafe.AsPointer(ref _entries[0]), _shift);

    /// <summary>Reads up to 16 bytes past the key.</summary>
    public int Find(byte* key, int length)
    {
        (ulong head, ulong tail) = Words(key, length);
        Entry[] entries = _entries;
        for (int at = Hash(head, tail, _shift); ; at = (at + 1) & (entries.Length - 1))
        {
            ref Entry entry = ref entries[at];
            if (
                ((entry.Head ^ head) | (entry.Tail ^ tail)) == 0
                && entry.Length == length + 1
                && (length <= 2 * WordBytes || IsSame(entry.Offset, key, length))
            )
                return entry.Answer;
            if (entry.Length == 0)
                return Missing;
        }
    }

    /// <summary>Does nothing once the table is half full.</summary>
    public void Add(byte* key, int length, int answer)
    {
        if (_room == 0)
            return;
        _room--;
        (ulong head, ulong tail) = Words(key, length);
        int at = Hash(head, tail, _shift);
        while (_entries[at].Length != 0)
            at = (at + 1) & (_entries.Length - 1);
        _entries[at] = new(head, tail, length + 1, _longKeys.Length, answer);
        if (length > 2 * WordBytes)
            _longKeys.Append(new ReadOnlySpan<byte>(key, length));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (ulong Head, ulong Tail) Words(byte* key, int length)
    {
        (ulong head, ulong tail) = ShortBytes.At(key, Math.Min(length, 2 * WordBytes));
        for (int at = 2 * WordBytes; at < length; at += WordBytes)
            tail = (tail * 0x9E3779B97F4A7C15) ^ *(ulong*)(key + Math.Min(at, length - WordBytes));
        return (head, tail);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Hash(ulong head, ulong tail, int shift) =>
        (int)(((head ^ BitOperations.RotateLeft(tail, 29)) * 0x9E3779B97F4A7C15) >> shift);

    private bool IsSame(int offset, byte* key, int length) =>
        _longKeys.Written.Slice(offset, length).SequenceEqual(new(key, length));

    /// <param name="Length">One more than the key's, so that zero marks a free entry.</param>
    internal readonly record struct Entry(ulong Head, ulong Tail, int Length, int Offset, int Answer);

    /// <summary>
    /// The usual case, with no call and no loop: a key of up to 16 bytes that got the entry of its hash.
    /// </summary>
    internal readonly struct ShortKeys(Entry* entries, int shift)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int Find(byte* key, int length)
        {
            if (length > 2 * WordBytes)
                return Missing;
            (ulong head, ulong tail) = ShortBytes.At(key, length);
            Entry* entry = entries + Hash(head, tail, shift);
            return entry->Head == head && entry->Tail == tail && entry->Length == length + 1 ? entry->Answer : Missing;
        }
    }
}
