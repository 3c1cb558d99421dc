using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Tables.Delta.Log;
using Gluelet.Types;

namespace Gluelet.Tables.Delta;

/// <summary>
/// Adds a committed run's one entry to the log. Whoever does so reads every version after the run's base before trying
/// the next, so racing finishers add it once, and all reach the same verdict on what other writers did in between.
/// </summary>
internal sealed class DeltaLogWriter(TableState state, CommitRecord record, DeltaChange change)
{
    private readonly DeltaLog _log = new(state);

    public async Task<ApplyResult> ApplyAsync()
    {
        DeltaHead head = change.BaseHead ?? await _log.ReadHeadAsync();
        if (head.Version < change.BaseVersion)
            throw Lost(change.BaseVersion);

        await foreach (
            DeltaEntry passed in _log.ReadAsync(
                change.BaseVersion + 1,
                head.Version - change.BaseVersion,
                step: 1,
                Lost
            )
        )
        {
            if (passed.Run == record.Run)
                return await RegisterAsync(head);
            if (Judge(passed) is ApplyResult.Impossible conflict)
                return conflict;
        }

        while (true)
        {
            DeltaEntry entry = await AddOrReadNextAsync(head);
            head = head.After(entry);
            if (entry.Run == record.Run)
            {
                await _log.LeaveHintAsync(head, entry);
                return await RegisterAsync(head);
            }

            if (Judge(entry) is ApplyResult.Impossible conflict)
                return conflict;
        }
    }

    private async Task<DeltaEntry> AddOrReadNextAsync(DeltaHead head)
    {
        long version = head.Version + 1;
        return await _log.TryAddAsync(version, new DeltaActions(record, change, head, state.Now).ToList())
            ?? await _log.TryReadAsync(version)
            ?? throw new GlueletException(
                $"{Printable.Escape(_log.PathOf(version))} could be neither created nor read. Run the job again."
            );
    }

    private async Task<ApplyResult> RegisterAsync(DeltaHead head)
    {
        if (
            change.Table is TableName name
            && (change.SeenEntry is null || !DeltaCatalog.IsCurrent(change.SeenEntry, head))
        )
            await DeltaCatalog.RegisterAsync(state, name, change.IsManaged);
        return ApplyResult.Done;
    }

    /// <summary>
    /// Null if the commit may follow another writer's entry. Otherwise no finisher can pass that entry.
    /// </summary>
    private ApplyResult.Impossible? Judge(DeltaEntry entry) =>
        ConflictWith(entry) is string conflict
            ? new($"Another writer {conflict} in version {entry.Version} of {state.Folder}")
            : null;

    /// <summary>It depends on the entry and the record alone.</summary>
    private string? ConflictWith(DeltaEntry entry)
    {
        DeltaHead set = DeltaHead.None.After(entry);
        if (DeltaProtocol.LackingToWrite(set) is [string feature, ..])
            return $"turned on {feature}";
        if (set.Metadata is not null)
        {
            if (!set.PartitionKeys.SequenceEqual(change.PartitionKeys, StringComparer.OrdinalIgnoreCase))
                return "changed the partition keys";
            if (change.IsRewrite && change.ChangesData)
                return "changed the table's definition";
            if (SchemaGrowth.Append(set.Schema!, change.Schema ?? StructType.Empty) is null)
                return "gave a column another type";
        }

        if (!change.IsRewrite)
            return null;
        if (change.ChangesData)
            return entry.All("add").Concat(entry.All("remove")).Any() ? "changed the table's files" : null;
        return entry
            .All("remove")
            .Select(remove => DeltaFile.PathOf(state.Folder, remove))
            .Intersect(change.Removed.Select(path => DeltaFile.PathOf(state.Folder, path)))
            .Any()
            ? "removed the same files"
            : null;
    }

    private GlueletException Lost(long version) =>
        new(
            Printable.Escape(
                $"{_log.PathOf(version)} has been deleted, "
                    + $"so it is not known whether the run {record.Run} reached the log. "
                    + $"Restore it, or delete {state.MarkerFolder}{record.Run} and "
                    + $"{state.StagingFolder(record.Run)} to go on, perhaps without that run's rows."
            )
        );
}
