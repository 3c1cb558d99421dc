using Gluelet.Execution;
using Gluelet.Formats;

namespace Gluelet.Tables.Writing;

/// <param name="Bytes">Of its fragments before.</param>
/// <param name="HeapBytes">What holding them took.</param>
internal sealed record CondensedRun(PendingPartition Partition, Task<Fragment> Result, long Bytes, long HeapBytes);

/// <summary>The fragments of one partition that are not yet in a file.</summary>
internal sealed class PendingPartition(string folder)
{
    private const int OverheadBytes = 240;
    private const int FragmentOverheadBytes = 72;

    private List<(BlockPool Pool, Memory<byte> Block)>? _blocks;
    private Memory<byte> _room;

    /// <summary>The fragments at the start that are condensed. Those of runs under way belong after them.</summary>
    private int _condensed;
    private Task<Fragment>? _lastRun;
    private long _savedBytes;
    private long _runHeapBytes;

    public string Folder => folder;

    /// <summary>What the name of its file has before the format's suffix.</summary>
    public string Tag { get; init; } = "";

    public List<Fragment> Fragments { get; } = new(1);

    /// <summary>The heap that it takes, bookkeeping included.</summary>
    public long Bytes { get; private set; } = OverheadBytes + sizeof(char) * folder.Length;

    /// <summary>What it would take if nothing had been condensed, which is what makes a group full.</summary>
    public long FullBytes => Bytes + _savedBytes;

    /// <summary>Of the fragments that have come since the last run.</summary>
    public long RunBytes { get; private set; }

    /// <summary>False once a run has hardly shrunk.</summary>
    public bool IsWorthCondensing { get; private set; } = true;

    /// <summary>Keeps a copy. A partition gets blocks only once it has shown that it can fill one.</summary>
    public void Add(Fragment borrowed, BlockPool pool)
    {
        int length = borrowed.Bytes.Length;
        long before = Bytes;
        if (length > _room.Length && length <= BlockPool.BlockBytes / 2 && FullBytes >= BlockPool.BlockBytes)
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
        RunBytes += length;
        _runHeapBytes += Bytes - before;
    }

    /// <summary>Starts to condense the new fragments. Until <see cref="EndRun"/>, the partition lacks them.</summary>
    public CondensedRun StartRun(IFileSchema schema)
    {
        Fragment[] fragments = [.. Fragments.Skip(_condensed)];
        Fragments.RemoveRange(_condensed, fragments.Length);
        _lastRun = CondenseAsync(_lastRun, _blocks);
        CondensedRun run = new(this, _lastRun, RunBytes, _runHeapBytes);
        (_blocks, _room, RunBytes, _runHeapBytes) = (null, default, 0, 0);
        return run;

        async Task<Fragment> CondenseAsync(Task<Fragment>? previous, List<(BlockPool Pool, Memory<byte> Block)>? blocks)
        {
            Fragment condensed = await schema.CondenseAsync(fragments, previous is null ? null : await previous);
            blocks?.ForEach(held => held.Pool.Return(held.Block));
            return condensed;
        }
    }

    /// <summary>Waits for a run. They must end in the order in which they started.</summary>
    public void EndRun(CondensedRun run)
    {
        Fragment condensed = run.Result.GetAwaiter().GetResult();
        Fragments.Insert(_condensed++, condensed);
        Bytes += condensed.Bytes.Length - run.HeapBytes;
        _savedBytes += run.Bytes - condensed.Bytes.Length;
        IsWorthCondensing = condensed.Bytes.Length < run.Bytes - run.Bytes / 4;
    }

    /// <summary>Gives the memory back. Nothing may be reading the fragments.</summary>
    public void Release()
    {
        Fragments.Clear();
        _blocks?.ForEach(held => held.Pool.Return(held.Block));
        (_blocks, _room, _lastRun) = (null, default, null);
    }
}
