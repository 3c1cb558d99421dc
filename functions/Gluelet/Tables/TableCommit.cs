using Gluelet.Commits;
using Gluelet.Types;

namespace Gluelet.Tables;

/// <summary>
/// The three ways in which an <see cref="Attempt"/> changes a table. Commits/README.md says why the steps have this
/// order.
/// </summary>
internal sealed class TableCommit(ITable table, Target target, Attempt attempt)
{
    private static readonly TimeSpan s_appendLease = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan s_compactionLease = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan s_leasePerItem = TimeSpan.FromMilliseconds(10);

    /// <summary>Time to list a large table.</summary>
    private static readonly TimeSpan s_replaceLease = TimeSpan.FromSeconds(30);

    private readonly TableState _state = table.State;

    /// <summary>Adds converted files, unless another run has any of their sources.</summary>
    /// <param name="basis">The table's schema that the converter was given.</param>
    public async Task<CommitResult> AppendAsync(
        string job,
        JobProgress progress,
        StructType? basis,
        Conversion conversion
    )
    {
        if (progress.Sources.Count == 0 && conversion.Files.Count == 0)
            return new CommitResult.Committed(Schema: null);
        AddedFile[] added = attempt.Name(conversion.Files);
        string[] sources = [.. progress.Sources.Select(source => source.Id).Order(StringComparer.Ordinal)];

        // A rewrite takes the lock and then lists the markers, so at least one of the two sees the other.
        RunResolver resolver = new(_state);
        await attempt.MarkAsync(s_appendLease + (s_leasePerItem * sources.Length), sources);
        RewriteLock free = await resolver.AwaitRewriteAsync();
        if (
            progress.Cursor is Cursor planned
            && (await new CursorFile(_state, job).ReadAsync())?.Epoch != planned.Epoch
        )
            return new CommitResult.Conflicted(Conflict.PlanOutdated);
        if (!await attempt.TryClaimAsync(sources, resolver))
            return new CommitResult.Conflicted(Conflict.SourceTaken);
        if (added.Length == 0)
            return await CommitAsync(
                progress,
                new RecordedChange([]) { Table = target.Layout.Registered },
                schema: null
            );

        if (
            await new SchemaAgreement(table).TryGrowAsync(target, basis, conversion.Read.Schema)
            is not TableSnapshot agreed
        )
            return new CommitResult.Conflicted(Conflict.SchemaChanged);
        await conversion.BeforeCommit(free.Number);
        return await CommitAsync(progress, await agreed.TryPlanAsync(new TableChange.Append(added)), agreed.Schema);
    }

    /// <summary>
    /// Saves converted files in any mode but append. Nothing that readers see changes before the commit.
    /// </summary>
    /// <param name="seenFree">
    /// The lock before the sources were listed. After a later rewrite, they may be out of date.
    /// </param>
    public async Task<CommitResult> ReplaceAsync(
        RewriteLock seenFree,
        JobProgress progress,
        StructType? basis,
        Conversion conversion
    )
    {
        AddedFile[] added = attempt.Name(conversion.Files);
        if (await attempt.TryLockAsync(seenFree, s_replaceLease) is not long number)
            return new CommitResult.Conflicted(Conflict.PlanOutdated);
        await new Recovery(_state).ResolveAllAsync(marker => marker.Run != attempt.Run);
        if (target.MayOnlyCreate && await table.HoldsDataAsync())
            return new CommitResult.Conflicted(Conflict.FilesChanged);

        TableSnapshot current = await table.ReadAsync(target.ReplacesSchema);
        await current.RequireReplaceableAsync();
        StructType? schema = null;
        if (added.Length > 0)
        {
            StructType rows = conversion.Read.Schema;
            schema = target.ReplacesSchema ? rows : SchemaAgreement.Grown(target, current.Schema, basis, rows);
            if (schema is null)
                return new CommitResult.Conflicted(Conflict.SchemaChanged);
            current.RequireStorable(schema, target.ReplacesSchema);
        }

        await conversion.BeforeCommit(number);
        TableChange change = new TableChange.Replace(added, number, target.ReplacedRows, schema, target.ReplacesSchema);
        return await CommitAsync(progress, await current.TryPlanAsync(change), schema);
    }

    /// <summary>Commits files that hold the very rows of others.</summary>
    public async Task<CommitResult> CompactAsync(
        LiveFiles seen,
        IReadOnlyList<LiveFile> removed,
        IReadOnlyList<StagedFile> merged
    )
    {
        AddedFile[] added = attempt.Name(merged);
        if (await TryLockAsync(s_compactionLease + (s_leasePerItem * removed.Count)) is not long number)
            return new CommitResult.Conflicted(Conflict.PlanOutdated);

        // A file's staged copy must be gone before the file is, or a late finisher would publish it again.
        // A run that has not committed owns none of the files, so it may go on.
        await new Recovery(_state).FinishCommittedAsync();
        TableSnapshot current = await table.ReadAsync(toReplace: true);
        return await CommitAsync(
            JobProgress.None,
            await current.TryPlanAsync(new TableChange.Compact(added, number, seen, removed)),
            schema: null
        );
    }

    /// <summary>Waits for a rewrite under way, and takes the lock after it. Null if another run came first.</summary>
    public async Task<long?> TryLockAsync(TimeSpan leaseTime) =>
        await attempt.TryLockAsync(await new RunResolver(_state).AwaitRewriteAsync(), leaseTime);

    /// <param name="change">What <see cref="TableSnapshot.TryPlanAsync"/> gave.</param>
    public async Task<CommitResult> CommitAsync(JobProgress progress, IRecordedChange? change, StructType? schema)
    {
        if (change is null)
            return new CommitResult.Conflicted(Conflict.FilesChanged);
        return await attempt.TryCommitAsync(progress, change)
            ? new CommitResult.Committed(schema)
            : new CommitResult.Conflicted(Conflict.Aborted);
    }
}
