using System.Numerics;
using System.Runtime.CompilerServices;
using Gluelet.Columns;
using Gluelet.Formats.Parquet.Fragments;
using Gluelet.Formats.Parquet.Layout;

namespace Gluelet.Formats.Parquet.Pages;

/// <summary>
/// The distinct values of a column chunk. Its hash table points into the dictionary page itself, so no value is
/// allocated.
/// </summary>
internal sealed unsafe class ValueDictionary
{
    private const int MaxCount = 1 << RunEncoding.MaxBits;
    private const int MaxBytes = 1 << 20;

    /// <summary>After this many values, and at each doubling, it judges whether to go on.</summary>
    private const int FirstReview = 1024;

    private const int GatheredBytes = 16 << 10;
    private const int HugeSectionBytes = 8 << 20;

    /// <summary>Random, so that no input can be made to collide. The output does not depend on it.</summary>
    private static readonly ulong s_seed = (ulong)Random.Shared.NextInt64();

    private static readonly ulong s_otherSeed = (ulong)Random.Shared.NextInt64();

    private readonly ByteBuffer _page = new();
    private readonly ByteBuffer _gathered = new();
    private readonly ByteBuffer _ownIndexes = new();
    private readonly ByteBuffer _isUsed = new();
    private readonly ByteBuffer _usedEntries = new();

    /// <summary>Each slot holds an entry's index plus one.</summary>
    private ushort[] _slots = [];
    private int[] _starts = [];

    /// <summary>Each entry's bytes if they are few, and otherwise its start and its hash.</summary>
    private ShortBytes[] _keys = [];
    private int _mask;
    private int _width;
    private long _expected;
    private long _seen;
    private long _nextReview;

    public int Count { get; private set; }

    public int IndexBits => ColumnNode.BitsFor(Math.Max(Count - 1, 1));

    /// <summary>The entries, PLAIN.</summary>
    public ReadOnlySpan<byte> Page => _page.Written;

    /// <param name="values">The most that it will be given.</param>
    /// <param name="expectedValues">Those of the whole column chunk, by which it judges whether it is going to pay.</param>
    public void Start(int width, long values, long expectedValues)
    {
        int capacity = (int)Math.Min(values, MaxCount),
            size = (int)BitOperations.RoundUpToPowerOf2((uint)capacity * 2);
        if (_slots.Length < size)
            (_slots, _starts, _keys) = (new ushort[size], new int[size / 2 + 1], new ShortBytes[size / 2 + 1]);
        _slots.AsSpan(0, size).Clear();
        _page.Clear();
        (_mask, _width, _expected, _seen, _nextReview, Count) = (size - 1, width, expectedValues, 0, FirstReview, 0);
    }

    /// <summary>Drops the later entries. Nothing may be added afterwards.</summary>
    public void CutTo(int count) => (Count, _page.Length) = (count, _starts[count]);

    /// <summary>Finds or adds each value. False once the dictionary is full, or is not going to pay.</summary>
    public bool TryIndex(ReadOnlySpan<LeafSection> sections, ReadOnlySpan<Fragment> fragments, Span<ushort> indexes)
    {
        // A dictionary that does not pay shows it early, so the values are gathered a little at a time.
        for (int next = 0, count; next < sections.Length; indexes = indexes[count..])
        {
            count = sections[next].ValueCount;
            if (sections[next].Form == SectionForm.Page || sections[next].ValueBytes > HugeSectionBytes)
                return false;
            _gathered.Clear();
            bool isIndexed =
                sections[next].Form == SectionForm.Indexed
                    ? TryAdopt(new(sections[next].ValuesIn(fragments[next++]), count), indexes[..count])
                    : TryIndex(_gathered, indexes[..(count = Gather(sections, fragments, ref next))]);
            if (!isIndexed)
                return false;
        }

        return true;
    }

    /// <summary>Takes plain sections, one at least, and returns their number of values.</summary>
    private int Gather(ReadOnlySpan<LeafSection> sections, ReadOnlySpan<Fragment> fragments, ref int next)
    {
        int count = 0;
        do
        {
            _gathered.Append(sections[next].ValuesIn(fragments[next]));
            count += sections[next++].ValueCount;
        } while (
            next < sections.Length
            && sections[next].Form == SectionForm.Plain
            && _gathered.Length + sections[next].ValueBytes <= GatheredBytes
        );
        return count;
    }

    /// <summary>Looks up only the entries of a section's own dictionary.</summary>
    private bool TryAdopt(IndexedValues values, Span<ushort> indexes)
    {
        Span<ushort> ours = _ownIndexes.Reset<ushort>(values.EntryCount);
        _gathered.Append(values.Entries);
        _seen += indexes.Length - ours.Length;
        if (!TryIndex(_gathered, ours))
            return false;
        ReadOnlySpan<ushort> theirs = values.Indexes;
        for (int i = 0; i < indexes.Length; i++)
            indexes[i] = ours[theirs[i]];
        return true;
    }

    /// <param name="values">PLAIN, a value for each index.</param>
    private bool TryIndex(ByteBuffer values, Span<ushort> indexes)
    {
        (int width, int mask, ulong seed, ulong otherSeed) = (_width, _mask, s_seed, s_otherSeed);
        fixed (byte* first = values.Array)
        fixed (ushort* slots = _slots)
        fixed (ShortBytes* keys = _keys)
        {
            byte* value = first;
            for (int i = 0; i < indexes.Length; i++)
            {
                int length = width > 0 ? width : sizeof(int) + *(int*)value;
                bool isShort = length <= ShortBytes.MaxLength;
                ShortBytes key = isShort ? ShortBytes.At(value, length) : new(*(ulong*)value, Hash(value, length));
                int slot = (int)(ShortBytes.Mix(key.Head ^ seed, key.Tail ^ otherSeed) >> 20) & mask;
                int entry;
                while ((entry = slots[slot]) != 0 && !(keys[entry] == key && (isShort || Holds(entry, value, length))))
                    slot = (slot + 1) & mask;
                if (entry == 0)
                {
                    if (!TryAdd(new(value, length), _seen + i))
                        return false;
                    slots[slot] = (ushort)(entry = Count);
                    keys[entry] = key;
                }

                indexes[i] = (ushort)(entry - 1);
                value += length;
            }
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
    private bool Holds(int entry, byte* value, int length) =>
        _page.Array.AsSpan(_starts[entry - 1], length).SequenceEqual(new(value, length));

    /// <summary>For a value of more than 16 bytes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Hash(byte* value, int length)
    {
        (ulong hash, ulong seed) = (s_seed, s_otherSeed);
        byte* last = value + length - 16;
        for (; value < last; value += 16)
            hash = ShortBytes.Mix(*(ulong*)value ^ seed, *(ulong*)(value + 8) ^ hash);
        return ShortBytes.Mix(*(ulong*)last ^ seed, *(ulong*)(last + 8) ^ hash);
    }
}
