using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Tables.Delta.Log;
using Gluelet.Types;

namespace Gluelet.Tables.Delta;

/// <summary>
/// Adds a committed run's one entry to the log. Whoever does so reads every version after the run's base before trying the next,
/// so racing finishers add it once, and all reach the same verdict on what other writers did in between.
/// </summary>
internal sealed class DeltaCommit(TableState state, RunRecord record, DeltaChange change)
{
    private readonly DeltaLog _log = new(state);

    /// <param name="table">The catalog table as it was a moment ago, if the caller has it.</param>
    /// <exception cref="GlueletException">Another engine changed the table first, so the run is now aborted.</exception>
    public async Task FinishAsync(CatalogTable? table)
    {
        DeltaHead head = await AddEntryAsync();
        if (record.Table is TableName name && (table is null || !DeltaCatalog.IsCurrent(table, head)))
            await DeltaCatalog.RegisterAsync(state, name, change.IsManaged);
    }

    private async Task<DeltaHead> AddEntryAsync()
    {
        DeltaHead head = change.Base ?? await _log.ReadHeadAsync();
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
            if (await IsOursAsync(passed))
                return head;
        }

        while (true)
        {
            long version = head.Version + 1;
            DeltaEntry entry = await _log.TryAddAsync(
                version,
                new DeltaActions(record, change, head, state.Now).ToList()
            )
                ?? await _log.TryReadAsync(version)
                ?? throw new GlueletException(
                    $"{Printable.Escape(_log.PathOf(version))} could be neither created nor read. Run the job again."
                );
            head = head.After(entry);
            if (await IsOursAsync(entry))
            {
                await _log.LeaveHintAsync(head, entry);
                return head;
            }
        }
    }

    private async Task<bool> IsOursAsync(DeltaEntry entry)
    {
        if (entry.Run == record.Run)
            return true;
        if (ConflictWith(entry) is not string conflict)
            return false;

        // No finisher can pass this entry, so no reader will ever see the files.
        await state.RevokeAsync(record.Run);
        await state.DeleteAsync([.. record.Added.Select(file => state.Folder + file.Path)]);
        throw new GlueletException(
            Printable.Escape(
                $"Another writer {conflict} in version {entry.Version} of {state.Folder} while a commit was under way, so that commit was called off. Nothing is lost: run the job again."
            )
        );
    }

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
            if (record.Rewrite is not null && change.ChangesData)
                return "changed the table's definition";
            if (SchemaGrowth.Append(set.Schema!, change.Schema ?? StructType.Empty) is null)
                return "gave a column another type";
        }

        if (record.Rewrite is null)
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
                $"{_log.PathOf(version)} has been deleted, so it is not known whether the run {record.Run} reached the log. "
                    + $"Restore it, or delete {state.MarkerFolder}{record.Run} and {state.StagingFolder(record.Run)} to go on, perhaps without that run's rows."
            )
        );
}
