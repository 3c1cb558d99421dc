using System.Runtime.InteropServices;
using Gluelet.Formats;

namespace Gluelet.Tables.Writing;

/// <summary>The rows that wait in memory, by partition.</summary>
internal sealed class PendingRows(long budgetBytes)
{
    private readonly Dictionary<string, PendingPartition> _partitions = [];
    private BlockPool _pool = new(budgetBytes);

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

    /// <summary>When the rows turn from large partitions to small ones, the idle blocks must make way.</summary>
    public void DropSurplusBlocks()
    {
        if (Bytes + _pool.IdleBytes > budgetBytes + budgetBytes / 4)
            _pool = new(budgetBytes);
    }

    /// <summary>The folders, from the one with the most bytes down.</summary>
    public string[] LargestFirst() =>
        [.. _partitions.Values.OrderByDescending(partition => partition.Bytes).Select(partition => partition.Folder)];

    public PendingPartition? Take(string folder)
    {
        if (_partitions.Remove(folder, out PendingPartition? partition))
            Bytes -= partition.Bytes;
        return partition;
    }
}
