using System.Buffers.Binary;
using System.Runtime.InteropServices;
using Gluelet.Execution;

namespace Gluelet.Tables.Writing.Arranging;

/// <summary>Records in memory. Each starts with a framed key, and those with equal keys keep their order.</summary>
internal sealed class SortBuffer
{
    private const int BlockBytes = 256 << 10;

    /// <summary>A list may have room for twice its entries, and is copied when it grows.</summary>
    private const int EntryBytes = 3 * 32;

    private readonly List<byte[]> _blocks = [];
    private readonly List<Entry> _entries = [];
    private int _block = -1;
    private int _used;

    public long Bytes { get; private set; }

    public void Add(ReadOnlySpan<byte> record)
    {
        if (_block < 0 || record.Length > _blocks[_block].Length - _used)
            StartBlock(record.Length);
        record.CopyTo(_blocks[_block].AsSpan(_used));

        Span<byte> head = stackalloc byte[16];
        ReadOnlySpan<byte> key = KeyOf(record);
        head.Clear();
        key[..Math.Min(key.Length, head.Length)].CopyTo(head);
        _entries.Add(
            new(BinaryPrimitives.ReadUInt128BigEndian(head), _block, _used, record.Length, key.Length > head.Length)
        );
        _used += record.Length;
        Bytes += EntryBytes;
    }

    public static ReadOnlySpan<byte> KeyOf(ReadOnlySpan<byte> record) => Framed.Take(ref record);

    public IEnumerable<ReadOnlyMemory<byte>> Sorted()
    {
        CollectionsMarshal.AsSpan(_entries).Sort(Compare);
        return _entries.Select(RecordOf);
    }

    /// <summary>Forgets the records, and keeps the blocks of the usual size for the next ones.</summary>
    public void Clear()
    {
        _entries.Clear();
        _blocks.RemoveAll(block => block.Length > BlockBytes);
        (_block, Bytes) = (-1, 0);
    }

    private void StartBlock(int length)
    {
        (_block, _used) = (_block + 1, 0);
        if (_block == _blocks.Count)
            _blocks.Add([]);
        if (_blocks[_block].Length < length)
            _blocks[_block] = Heap.Allocate<byte>(Math.Max(length, BlockBytes));
        Bytes += _blocks[_block].Length;
    }

    private ReadOnlyMemory<byte> RecordOf(Entry entry) => _blocks[entry.Block].AsMemory(entry.Offset, entry.Length);

    /// <summary>No key is the start of another, so short keys with equal heads are equal.</summary>
    private int Compare(Entry a, Entry b)
    {
        if (a.Head != b.Head)
            return a.Head < b.Head ? -1 : 1;
        int order = a.HasLongKey ? KeyOf(RecordOf(a).Span).SequenceCompareTo(KeyOf(RecordOf(b).Span)) : 0;
        return order != 0 ? order
            : a.Block != b.Block ? a.Block - b.Block
            : a.Offset - b.Offset;
    }

    private readonly record struct Entry(UInt128 Head, int Block, int Offset, int Length, bool HasLongKey);
}
