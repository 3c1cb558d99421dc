using System.Runtime.InteropServices;
using Gluelet.Formats;

namespace Gluelet.Tables.Writing;

/// <summary>The fragments of one partition that are not yet in a file.</summary>
internal sealed class PendingPartition(string folder)
{
    public string Folder => folder;

    public List<Fragment> Fragments { get; } = new(1);

    /// <summary>The heap that it takes, bookkeeping included.</summary>
    public long Bytes { get; set; }
}

/// <summary>The rows that wait in memory, by partition.</summary>
internal sealed class PendingRows
{
    private const int PartitionOverheadBytes = 200;
    private const int FragmentOverheadBytes = 64;

    private readonly Dictionary<string, PendingPartition> _partitions = [];

    public long Bytes { get; private set; }

    public PendingPartition Add(string folder, Fragment fragment)
    {
        PendingPartition partition = CollectionsMarshal.GetValueRefOrAddDefault(_partitions, folder, out bool exists) ??= new(folder);
        long bytes = fragment.Bytes.Length + FragmentOverheadBytes + (exists ? 0 : PartitionOverheadBytes + sizeof(char) * folder.Length);
        partition.Fragments.Add(fragment);
        partition.Bytes += bytes;
        Bytes += bytes;
        return partition;
    }

    /// <summary>The folders, from the one with the most bytes down.</summary>
    public string[] LargestFirst() => [.. _partitions.Values.OrderByDescending(partition => partition.Bytes).Select(partition => partition.Folder)];

    public PendingPartition? Take(string folder)
    {
        if (_partitions.Remove(folder, out PendingPartition? partition))
            Bytes -= partition.Bytes;
        return partition;
    }
}
