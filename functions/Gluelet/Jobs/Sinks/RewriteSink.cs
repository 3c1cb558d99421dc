using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Jobs.Sinks;

/// <summary>The modes overwrite, errorifexists and ignore: all the sources in one commit, or nothing.</summary>
internal sealed class RewriteSink(Job job, ITable table, RunTally tally) : TableSink(job, table, tally)
{
    private const int NamedFailures = 10;

    public override bool Appends => false;

    private string Folder => Printable.Escape(Job.Target.Place);

    public override async Task RecoverAsync()
    {
        await base.RecoverAsync();
        await new Recovery(Table.State).RunAsync();
    }

    public override async Task<bool> OpenAsync()
    {
        SeenFree = await new RunResolver(Table.State).AwaitRewriteAsync();
        if (!Job.Target.MayOnlyCreate || !await Table.HoldsDataAsync())
            return true;
        if (Job.Target.Mode == SaveMode.ErrorIfExists)
            throw new GlueletException(
                $"{Folder} already exists and holds data. Use the mode append, overwrite or ignore, or another path."
            );
        Tally.Warn($"{Folder} already holds data and the mode is ignore, so nothing was written.");
        return false;
    }

    public override async Task<StructType?> ReadSchemaAsync()
    {
        TableSnapshot current = await Table.ReadAsync(Job.Target.ReplacesSchema);
        await current.RequireReplaceableAsync();
        return Job.Target.ReplacesSchema ? null : current.Schema;
    }

    public override Task CloseAsync(Deadline deadline)
    {
        IReadOnlyList<SourceFailure> failures = Tally.Failures;
        if (failures.Count > 0)
        {
            string named = string.Join('\n', failures.Take(NamedFailures).Select(failure => failure.Message));
            throw new GlueletException(
                $"{named}\nNothing was written to {Folder}, "
                    + $"because {Printable.Count(failures.Count, "object")} could not be read.",
                failures[0].Cause
            );
        }

        return base.CloseAsync(deadline);
    }

    /// <summary>After any conflict the lock has been taken again, so the run begins anew.</summary>
    protected override async Task<CommitResult> CommitAsync(
        Attempt attempt,
        JobProgress progress,
        StructType? basis,
        Conversion conversion
    )
    {
        CommitResult result = await new TableCommit(Table, Job.Target, attempt).ReplaceAsync(
            SeenFree!,
            progress,
            basis,
            conversion
        );
        // No row is left that a lost bookmark could double.
        SealFile seal = new(Table.State, Job.Name);
        bool isFreshStart = result is CommitResult.Committed && Job.Target.ReplacedRows == ReplacedRows.All;
        if (isFreshStart && Bookmark.IsSaved && (await seal.CheckAsync()).Loss is not null)
            await seal.RenewAsync();
        return result is CommitResult.Conflicted ? new CommitResult.Conflicted(Conflict.PlanOutdated) : result;
    }
}
