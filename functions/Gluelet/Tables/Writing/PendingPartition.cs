using Gluelet.Execution;
using Gluelet.Formats;

namespace Gluelet.Tables.Writing;

/// <summary>The fragments of one partition that are not yet in a file.</summary>
internal sealed class PendingPartition(string folder)
{
    private const int OverheadBytes = 240;
    private const int FragmentOverheadBytes = 72;

    private List<(BlockPool Pool, Memory<byte> Block)>? _blocks;
    private Memory<byte> _room;

    public string Folder => folder;

    /// <summary>What the name of its file has before the format's suffix.</summary>
    public string Tag { get; init; } = "";

    public List<Fragment> Fragments { get; } = new(1);

    /// <summary>The heap that it takes, bookkeeping included.</summary>
    public long Bytes { get; private set; } = OverheadBytes + sizeof(char) * folder.Length;

    /// <summary>Keeps a copy. A partition gets blocks only once it has shown that it can fill one.</summary>
    public void Add(Fragment borrowed, BlockPool pool)
    {
        int length = borrowed.Bytes.Length;
        if (length > _room.Length && length <= BlockPool.BlockBytes / 2 && Bytes >= BlockPool.BlockBytes)
        {
            _room = pool.Rent();
            (_blocks ??= []).Add((pool, _room));
            Bytes += _room.Length;
        }

        Memory<byte> copy;
        if (length <= _room.Length)
        {
            copy = _room[..length];
            _room = _room[length..];
        }
        else
        {
            copy = Heap.Allocate<byte>(length);
            Bytes += length;
        }

        borrowed.Bytes.CopyTo(copy);
        Fragments.Add(borrowed with { Bytes = copy });
        Bytes += FragmentOverheadBytes;
    }

    /// <summary>Gives the memory back. Nothing may be reading the fragments.</summary>
    public void Release()
    {
        Fragments.Clear();
        _blocks?.ForEach(held => held.Pool.Return(held.Block));
        (_blocks, _room) = (null, default);
    }
}
