using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Storage;

namespace Gluelet.Tables.Writing;

/// <summary>
/// Shares a few lanes among any number of partitions, and keeps count of the memory that writes under way hold.
/// </summary>
internal sealed class FileStager(
    IFileSchema schema,
    IObjectStore store,
    StagedFiles files,
    WriteLimits limits,
    CancellationToken cancel
)
{
    private const int MaxWrites = 4 * Concurrently.Requests;

    /// <summary>In both lists, the lane that was used last comes last.</summary>
    private readonly List<FileLane> _largeLanes = [];
    private readonly List<FileLane> _smallLanes = [];
    private readonly Queue<(Task Write, long Bytes)> _writes = [];
    private long _writingBytes;

    public StagedFiles Files => files;

    public string[] OpenFolders => [.. _largeLanes.Select(lane => lane.OpenFolder).OfType<string>()];

    /// <param name="isLast">Whether the partition will get no more rows.</param>
    public void Write(PendingPartition rows, bool isLast)
    {
        long bytes = rows.Bytes + schema.GroupOverheadBytes;
        FileLane? open = _largeLanes.Find(lane => lane.OpenFolder == rows.Folder);
        bool isSmall = open is null && rows.FullBytes + schema.GroupOverheadBytes < limits.SmallFileBytes;
        FileLane lane = isSmall
            ? Use(_smallLanes, Concurrently.Requests, null)
            : Use(_largeLanes, limits.OpenFiles, open);
        _writes.Enqueue((lane.WriteAsync(rows, staysOpen: !isSmall && !isLast), bytes));
        _writingBytes += bytes;
    }

    /// <summary>
    /// The write to wait for while those under way are too many or hold more than <paramref name="room"/>. Throws if
    /// one has failed.
    /// </summary>
    public Task? Blocker(long room)
    {
        while (_writes.TryPeek(out (Task Write, long Bytes) oldest))
        {
            if (!oldest.Write.IsCompleted)
                return _writingBytes > room || _writes.Count >= MaxWrites ? oldest.Write : null;
            oldest.Write.GetAwaiter().GetResult();
            _writingBytes -= _writes.Dequeue().Bytes;
        }

        return null;
    }

    /// <summary>Ends the open files, without waiting.</summary>
    public void CloseFiles()
    {
        foreach (FileLane lane in _largeLanes.Where(lane => lane.OpenFolder is not null))
            _writes.Enqueue((lane.CloseAsync(), 0));
    }

    public Task DrainAsync() => Task.WhenAll(_writes.Select(write => write.Write));

    public Task AbandonAsync() => Task.WhenAll(_largeLanes.Concat(_smallLanes).Select(lane => lane.AbandonAsync()));

    private FileLane Use(List<FileLane> lanes, int most, FileLane? wanted)
    {
        FileLane lane = wanted
            ?? (
                lanes.Count < most
                    ? new(schema, store, files, limits, cancel)
                    : lanes.Find(free => free.OpenFolder is null) ?? lanes[0]
            );
        lanes.Remove(lane);
        lanes.Add(lane);
        return lane;
    }
}
