using System.Runtime.InteropServices;
using Gluelet.Formats;

namespace Gluelet.Tables.Writing;

/// <summary>The rows that wait in memory, by partition.</summary>
internal sealed class PendingRows(long budgetBytes)
{
    private readonly Dictionary<string, PendingPartition> _partitions = [];
    private readonly Queue<CondensedRun> _runs = [];
    private BlockPool _pool = new();

    public long Bytes { get; private set; }

    public PendingPartition Add(string folder, Fragment borrowed)
    {
        PendingPartition partition = CollectionsMarshal.GetValueRefOrAddDefault(
            _partitions,
            folder,
            out bool exists
        ) ??= new(folder);
        long before = exists ? partition.Bytes : 0;
        partition.Add(borrowed, _pool);
        Bytes += partition.Bytes - before;
        return partition;
    }

    /// <summary>
    /// Condenses a partition's new fragments in the background. Which runs have ended depends on their number alone, so the
    /// same input gives the same files.
    /// </summary>
    public void Condense(PendingPartition partition, IFileSchema schema, int mostUnderWay)
    {
        EndRuns(leaving: mostUnderWay - 1);
        _runs.Enqueue(partition.StartRun(schema));
    }

    public Task WhenRunsEndAsync() => Task.WhenAll(_runs.Select(run => run.Result));

    /// <summary>When the rows turn from large partitions to small ones, the idle blocks must make way.</summary>
    public void DropSurplusBlocks()
    {
        if (Bytes + _pool.IdleBytes > budgetBytes + budgetBytes / 4)
            _pool = new();
    }

    /// <summary>The folders, from the one with the most bytes down.</summary>
    public string[] LargestFirst() =>
        [.. _partitions.Values.OrderByDescending(partition => partition.Bytes).Select(partition => partition.Folder)];

    public void EndRuns(int leaving = 0)
    {
        while (_runs.Count > leaving)
        {
            CondensedRun run = _runs.Dequeue();
            long before = run.Partition.Bytes;
            run.Partition.EndRun(run);
            Bytes += run.Partition.Bytes - before;
        }
    }

    public PendingPartition? Take(string folder)
    {
        EndRuns();
        if (_partitions.Remove(folder, out PendingPartition? partition))
            Bytes -= partition.Bytes;
        return partition;
    }
}
