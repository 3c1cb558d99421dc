using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Storage;
using Gluelet.Tables.Delta.Log;

namespace Gluelet.Tables.Delta;

/// <summary>
/// Deletes the entries and checkpoints that are past the log's retention, and that a later checkpoint stands in for.
/// </summary>
internal static class DeltaLogCleaner
{
    private const string RetentionSetting = "delta.logRetentionDuration";
    private const int VersionDigits = 20;

    /// <summary>Bounds one run's memory and time. The next takes the rest.</summary>
    private const int MaxFiles = 20_000;

    private static readonly TimeSpan s_usualRetention = TimeSpan.FromDays(30);

    public static async Task RunAsync(TableState state, DeltaHead head)
    {
        // Without SQL no checkpoint can be read.
        if (
            state.Sql is null
            || "false".Equals(head.Setting("delta.enableExpiredLogCleanup"), StringComparison.OrdinalIgnoreCase)
        )
            return;
        DateTimeOffset limit = state.Now - (DeltaVacuum.RetentionOf(state, head, RetentionSetting) ?? s_usualRetention);
        List<StoredObject> expired = await state
            .List(state.Folder + DeltaLog.FolderName)
            .Where(file => VersionOf(file) is not null)
            .TakeWhile(file => file.Modified <= limit)
            .Take(MaxFiles)
            .ToListAsync(state.Cancel);
        if (expired.Count == 0)
            return;

        long needed = Math.Min(VersionOf(expired[^1])!.Value, await OldestBaseAsync(state));
        if ((await DeltaListing.ReadAsync(state)).CheckpointFor(needed, readsParquet: true) is not DeltaCheckpoint kept)
            return;

        // The hint counts on a log that is cleaned from its start, so it goes first if its entry does.
        await new DeltaLog(state).ForgetHintBeforeAsync(kept.Version);
        await state.DeleteAsync([.. expired.Where(file => VersionOf(file) < kept.Version).Select(file => file.Path)]);
    }

    /// <summary>Whoever finishes a commit reads every entry after its base.</summary>
    private static async Task<long> OldestBaseAsync(TableState state)
    {
        RunRecord?[] records = await Concurrently.MapAsync(await state.ListMarkedRunsAsync(), state.ReadRecordAsync);
        IEnumerable<DeltaChange> unfinished = records
            .OfType<CommitRecord>()
            .Select(record => record.Change)
            .OfType<DeltaChange>();
        return unfinished.Select(change => change.BaseVersion).DefaultIfEmpty(long.MaxValue).Min();
    }

    private static long? VersionOf(StoredObject file) =>
        StorePath.NameOf(file.Path).Split('.')[0] is { Length: VersionDigits } digits
        && long.TryParse(digits, out long version)
            ? version
            : null;
}
