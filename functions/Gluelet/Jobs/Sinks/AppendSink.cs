using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Jobs.Sinks;

/// <summary>The mode append.</summary>
internal sealed class AppendSink(Job job, ITable table, RunTally tally) : TableSink(job, table, tally)
{
    private bool _hasLeftMarkers;
    private bool _readsWholeSource;

    public override bool Appends => true;

    public override async Task RecoverAsync()
    {
        await base.RecoverAsync();
        _readsWholeSource = true;
    }

    public override async Task<bool> OpenAsync()
    {
        if (await Bookmark.FindLossAsync(isThorough: _readsWholeSource) is not GlueletException lost)
            return true;
        await Table.RequireOwnFormatAsync();
        throw lost;
    }

    public override async Task<StructType?> ReadSchemaAsync() =>
        RememberedSchema = (await Table.RestoreAsync(Job.Name, Tally.Warn)).Schema;

    public override async Task CloseAsync(Deadline deadline)
    {
        // An aborted run's marker can go once others have committed its sources, as this run may just have done.
        if ((_hasLeftMarkers || Bookmark.HasMetUnfinishedRuns) && deadline.HasTime)
        {
            await new Recovery(Table.State).RunAsync();
            await Table.RepairCatalogAsync();
        }

        if (_readsWholeSource && deadline.HasTime)
            await Table.AuditCatalogAsync();
        await base.CloseAsync(deadline);
    }

    protected override async Task<CommitResult> CommitAsync(
        Attempt attempt,
        JobProgress progress,
        StructType? basis,
        Conversion conversion
    )
    {
        CommitResult result = await new TableCommit(Table, Job.Target, attempt).AppendAsync(
            Job.Name,
            progress,
            basis,
            conversion
        );
        if (result is CommitResult.Committed committed)
            RememberedSchema = committed.Schema ?? basis;
        else
            _hasLeftMarkers |= attempt.MayHoldClaims;
        return result;
    }
}
