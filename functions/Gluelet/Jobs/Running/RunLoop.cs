using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Jobs.Sinks;
using Gluelet.Sources;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Jobs.Running;

/// <summary>
/// The one loop of every run. It converts and commits groups of splits until each is in the sink, has failed or is
/// deferred.
/// </summary>
internal sealed class RunLoop(ISink sink, IConverter converter, RunTally tally, GroupPlanner groups)
{
    private const int MaxConflicts = 25;

    private readonly CancellationToken _cancel = sink.Bookmark.State.Cancel;
    private int _conflicts;
    private bool _isOutdated;

    /// <summary>A sink that takes all the splits or none gets none once one has failed.</summary>
    private bool MustStop => _isOutdated || (!sink.Appends && tally.Failures.Count > 0);

    /// <param name="makePlan">It is called again if a rewrite outdates the plan.</param>
    public async Task RunAsync(Func<Task<SourcePlan>> makePlan)
    {
        using CancellationTokenSource timer = groups.Deadline.StartTimer();
        using CancellationTokenSource reading = CancellationTokenSource.CreateLinkedTokenSource(timer.Token, _cancel);
        while (await sink.OpenAsync())
        {
            SourcePlan plan = await makePlan();
            do
            {
                await RunAsync(new LoadConverter(plan, sink, converter, reading.Token));
            } while (!MustStop && await plan.TryAdvanceAsync());
            if (!_isOutdated)
            {
                await plan.EndAsync();
                return;
            }

            _isOutdated = false;
            tally.ForgetPlan();
        }
    }

    private async Task RunAsync(LoadConverter work)
    {
        if (work.Plan is { Splits: [], CommitsWhenEmpty: true })
            await AttemptAsync(work, group: []);
        List<Split> splits = groups.Order(work.Plan.Splits);
        int next = 0;
        while (next < splits.Count && groups.Deadline.HasTime && !MustStop)
        {
            List<Split> group = groups.Next(splits, next);
            next += group.Count;
            await CommitAsync(work, group, mayGuess: work.Plan.IsGuess);
        }

        tally.Defer(splits[next..]);
    }

    private async Task CommitAsync(LoadConverter work, List<Split> group, bool mayGuess)
    {
        try
        {
            if (mayGuess && await TryGuessAsync(work, group))
                return;
            while (group.Count > 0 && !MustStop)
            {
                work.Reading.ThrowIfCancellationRequested();
                group = await work.Plan.PendingAsync(group, work.Reading);
                if (group.Count > 0)
                    group = await AttemptAsync(work, group);
            }
        }
        catch (OperationCanceledException)
            when (work.Reading.IsCancellationRequested && !_cancel.IsCancellationRequested)
        {
            if (group is [Split lone])
                tally.Warn(
                    $"Time ran out while reading {Printable.Escape(lone.Path)}. "
                        + "If that happens again, give the function more time or memory."
                );
            tally.Defer(group);
        }
    }

    /// <summary>
    /// Commits on the belief that the splits are new and the schema unchanged. False leaves everything to a careful
    /// attempt.
    /// </summary>
    private async Task<bool> TryGuessAsync(LoadConverter work, List<Split> group)
    {
        try
        {
            if (await work.Plan.PendingAsync(group, work.Reading) is not [_, ..] pending)
                return true;
            Load load = work.Plan.LoadOf(pending);
            StructType? basis = sink.RememberedSchema ?? await sink.ReadSchemaAsync();
            await using IStaging staging = sink.Stage();
            Conversion conversion = await work.ConvertAsync(load, basis, staging);
            return conversion.Files.Count > 0 && await TryCommitAsync(work.Plan, load, staging, basis, conversion);
        }
        catch (GlueletException)
        {
            // The split may be in the table already, or the remembered schema out of date.
            return false;
        }
    }

    /// <summary>Returns what is still to do of the group.</summary>
    private async Task<List<Split>> AttemptAsync(LoadConverter work, List<Split> group)
    {
        Load load = work.Plan.LoadOf(group);
        StructType? basis = await sink.ReadSchemaAsync();
        IReadOnlyList<SourceFailure> failures;
        try
        {
            await using IStaging staging = sink.Stage();
            Conversion conversion = await work.ConvertAsync(load, basis, staging);
            failures = conversion.Read.Failures;
            if (failures.Count == 0)
                return await TryCommitAsync(work.Plan, load, staging, basis, conversion)
                    ? group[load.Splits.Count..]
                    : AfterConflict(group);
        }
        catch (BadDataException refusal)
        {
            failures = await work.FindCulpritsAsync(load.Splits, basis, refusal);
            if (failures.Count == 0)
                return await CommitHalvesAsync(work, group, refusal);
        }

        return await work.Plan.WithoutAsync(group, failures);
    }

    private async Task<bool> TryCommitAsync(
        SourcePlan plan,
        Load load,
        IStaging staging,
        StructType? basis,
        Conversion conversion
    )
    {
        Load taken = plan.Taken(load, conversion.Read.Missed);
        CommitResult result = await staging.CommitAsync(taken.Progress, basis, conversion);
        _isOutdated = result is CommitResult.Conflicted { Reason: Conflict.PlanOutdated };
        if (result is not CommitResult.Committed committed)
            return false;

        _conflicts = 0;
        plan.MarkCommitted(taken, staging.Run);
        foreach (string warning in load.Warnings)
            tally.Warn(warning);
        tally.Commit(
            load.Inputs.Count,
            load.Splits.Sum(split => split.Size),
            conversion.Read,
            conversion.Files,
            committed.Schema
        );
        return true;
    }

    private List<Split> AfterConflict(List<Split> group) =>
        ++_conflicts < MaxConflicts
            ? group
            : throw new GlueletException(
                $"Other writers to {Printable.Escape(sink.Bookmark.State.Folder)} came first {_conflicts} times "
                    + "in a row. Nothing is lost: run the job again."
            );

    /// <summary>
    /// For splits that are refused only together, or only by the commit. In the end, one that is refused alone is at
    /// fault.
    /// </summary>
    private async Task<List<Split>> CommitHalvesAsync(LoadConverter work, List<Split> group, BadDataException refusal)
    {
        if (!sink.Appends || !work.Plan.MayDivide)
            throw new GlueletException(
                $"Nothing was written to {Printable.Escape(sink.Bookmark.State.Folder)}: {refusal.Message}",
                refusal
            );
        await CommitAsync(work, group[..(group.Count / 2)], mayGuess: false);
        await CommitAsync(work, group[(group.Count / 2)..], mayGuess: false);
        return [];
    }
}
