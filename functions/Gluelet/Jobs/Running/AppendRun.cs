using Gluelet.Commits;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Jobs.Running;

/// <summary>Converts and commits groups of objects until each is in the table, has failed or is deferred.</summary>
internal sealed class AppendRun(RunContext run, SchemaMemory memory)
{
    /// <summary>Up to this size, converting a duplicate now and then costs less than asking the bookmark every time.</summary>
    private const long SmallObjectBytes = 1 << 20;

    private bool _takesShortcuts;
    private bool _hasLeftMarkers;

    public Task IngestAsync(List<StoredObject> sources, GroupPlanner planner)
    {
        _takesShortcuts = sources is [{ Size: <= SmallObjectBytes }] && run.Job.Bookmark == BookmarkMode.Enable;
        return RunAsync(sources, planner, _ => !_takesShortcuts);
    }

    /// <param name="needsCheck">Whether to ask the bookmark before converting an object. Its claim decides in the end.</param>
    public async Task RunAsync(List<StoredObject> sources, GroupPlanner planner, Func<StoredObject, bool> needsCheck)
    {
        using CancellationTokenSource timer = planner.StartTimer();
        using CancellationTokenSource reading = CancellationTokenSource.CreateLinkedTokenSource(
            timer.Token,
            run.State.Cancel
        );
        sources = planner.Order(sources);
        int next = 0;
        while (next < sources.Count && planner.HasTime && !timer.IsCancellationRequested)
        {
            List<StoredObject> group = planner.Next(sources, next);
            next += group.Count;
            await AppendAsync(group, needsCheck, reading.Token);
        }

        run.Tally.Defer(sources[next..]);
        if (_hasLeftMarkers && planner.HasTime)
            await new Recovery(run.State).RunAsync();
    }

    private async Task AppendAsync(
        List<StoredObject> group,
        Func<StoredObject, bool>? needsCheck,
        CancellationToken reading
    )
    {
        for (int attempts = 1; group.Count > 0; needsCheck = null, _takesShortcuts = false)
        {
            try
            {
                reading.ThrowIfCancellationRequested();
                group = await run.WithoutHeldAsync(group, reading, needsCheck);
                if (group.Count == 0)
                {
                    // Until a killed rewrite is finished, these objects' rows may be in the table twice.
                    await new RunResolver(run.State).FinishRewriteAsync();
                    return;
                }

                List<StoredObject> left = await AttemptAsync(group, reading);
                if (ReferenceEquals(left, group))
                    run.RequireAnotherAttempt(attempts++);
                group = left;
            }
            catch (BadDataException bad) when (!_takesShortcuts)
            {
                await NarrowDownAsync(group, bad, reading);
                return;
            }
            catch (GlueletException) when (_takesShortcuts)
            {
                // The object may be in the table already, or the remembered schema out of date.
            }
            catch (OperationCanceledException)
                when (reading.IsCancellationRequested && !run.State.Cancel.IsCancellationRequested)
            {
                if (group is [StoredObject lone])
                    run.Tally.Warn(
                        $"Time ran out while reading {Printable.Escape(lone.Path)}. If that happens again, give the function more time or memory."
                    );
                run.Tally.Defer(group);
                return;
            }
        }
    }

    /// <summary>Returns what is still to do: nothing, other objects, or this very list if another writer came first.</summary>
    private async Task<List<StoredObject>> AttemptAsync(List<StoredObject> group, CancellationToken reading)
    {
        StructType? basis = _takesShortcuts ? memory.Schema : null;
        basis ??= memory.Schema = (await run.ReadTableAsync()).Schema;

        await using Attempt attempt = new(run.State, run.Job.Name);
        Conversion conversion = await run.ConvertAsync(group, basis, attempt, reading);
        if (_takesShortcuts && (conversion.Read.Failures.Count > 0 || conversion.Files.Count == 0))
            return group;
        if (conversion.Read.Failures.Count > 0)
            return await run.WithoutFailedAsync(group, conversion.Read.Failures);

        AppendCommit commit = new(run.State, run.Job.Target, run.Job.Name, attempt);
        if (!await commit.TryCommitAsync(run.ToBookmark(group), basis, conversion))
        {
            _hasLeftMarkers |= attempt.MayHoldClaims;
            return group;
        }

        memory.Schema = commit.Result?.Schema ?? basis;
        run.Tally.Commit(group, conversion, commit.Result?.Schema);
        return [];
    }

    /// <summary>The writer and the catalog cannot tell whose rows they refuse, so the halves go on separately.</summary>
    private async Task NarrowDownAsync(List<StoredObject> group, BadDataException bad, CancellationToken reading)
    {
        if (group is [StoredObject culprit])
        {
            run.Tally.Fail(new(culprit, bad));
            return;
        }

        await AppendAsync(group[..(group.Count / 2)], _ => false, reading);
        await AppendAsync(group[(group.Count / 2)..], _ => false, reading);
    }
}
