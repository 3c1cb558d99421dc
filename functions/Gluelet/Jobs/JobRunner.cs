using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Formats.Json.Framing;
using Gluelet.Jobs.Delta;
using Gluelet.Jobs.Running;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Jobs;

/// <summary>Runs one job, for every entry point. Keep it between calls: it remembers the table's schema, which spares a request.</summary>
internal sealed class JobRunner(Job job, JobEnvironment environment, IConverter converter)
{
    private const int NamedObjects = 5;

    private readonly SchemaMemory _memory = new();

    /// <summary>Repairs what earlier runs left half done, and reads what the bookmark lacks.</summary>
    /// <param name="deadline">An append stops in good time before it, and reports what is left as deferred.</param>
    public async Task<RunResult> RunAsync(DateTimeOffset? deadline, CancellationToken cancel)
    {
        await job.Source.PrepareAsync(environment, cancel);
        RunContext run = Start(cancel);
        if (
            job.Target
            is { Layout.Registered: not null }
                and ({ Mode: SaveMode.Append } or { Mode: SaveMode.Overwrite, OverwritesDynamically: true })
        )
            await run.ReadTableAsync();
        if (job.Target.Mode == SaveMode.Append)
            await AppendNewAsync(run, new(job.Source, environment.Clock, deadline));
        else
            await new RewriteRun(run).RunAsync();
        return await run.EndAsync(deadline);
    }

    /// <summary>
    /// Adds objects that an event announced. Each that the result lists as neither failed nor deferred needs no further delivery.
    /// A job that does not append runs whole. One that may only create its table passes over the objects that it was created from.
    /// </summary>
    public async Task<RunResult> IngestAsync(
        IReadOnlyList<StoredObject> objects,
        DateTimeOffset? deadline,
        CancellationToken cancel
    )
    {
        // Only a Delta table's log can say which of its files hold new rows.
        if (job.Source.Delta is not null)
            return await RunAsync(deadline, cancel);
        RunContext run = Start(cancel);
        List<StoredObject> sources = run.Admit(objects);
        if (job.Target.Mode == SaveMode.Append)
            await new AppendRun(run, _memory).IngestAsync(sources, new(job.Source, environment.Clock, deadline));
        else if (
            (job.Target.Mode == SaveMode.Overwrite ? sources : await run.WithoutHeldAsync(sources, cancel)).Count > 0
        )
            return await RunAsync(deadline, cancel);
        return await run.EndAsync(deadline);
    }

    private RunContext Start(CancellationToken cancel) => new(job, environment.StateOf(job.Target, cancel), converter);

    private async Task AppendNewAsync(RunContext run, GroupPlanner planner)
    {
        Bookmark bookmark = new(run.State, job.Name);
        bool reads = job.Bookmark != BookmarkMode.Disable,
            saves = job.Bookmark == BookmarkMode.Enable;
        DeltaFeed? feed = DeltaFeed.Of(job, run.State, saves);
        List<StoredObject> listed = feed is null ? await run.ListSourcesAsync() : run.Admit(await feed.ListAsync());
        HashSet<string> claimed = reads && listed.Count > 0 ? await bookmark.ListClaimedAsync() : [];
        List<Marker> markers = await new Recovery(run.State).RunAsync();
        HashSet<string> doubtful =
        [
            .. markers.Where(marker => marker.Job == job.Name).SelectMany(marker => marker.Sources),
        ];
        claimed.ExceptWith(doubtful);
        List<StoredObject> unread = [.. listed.Where(source => !claimed.Contains(source.Id))];
        run.Tally.Skip(listed.Count - unread.Count);

        // Objects that failed before come last, so that they use up no bound.
        HashSet<string> failures = reads ? await bookmark.ListFailuresAsync() : [];
        ILookup<bool, StoredObject> failed = unread.ToLookup(source =>
            failures.Contains(Bookmark.FailureName(source, job.Fingerprint))
        );
        if (planner.HasDeadline && failed[true].Any())
            run.Tally.Warn(NotReadAgain([.. failed[true]]));
        List<StoredObject> wanted = planner.HasDeadline ? [.. failed[false]] : [.. failed[false], .. failed[true]];
        int bounded = planner.CountWithinBounds(wanted);
        run.Tally.Defer(wanted[bounded..]);

        await new AppendRun(run, _memory).RunAsync(wanted[..bounded], planner, source => doubtful.Contains(source.Id));
        if (saves)
        {
            await Concurrently.ForEachAsync(run.Tally.BadObjects, failure =>
                bookmark.RememberAsync(failure, job.Fingerprint)
            );
            IEnumerable<StoredObject> stillBad = run
                .Tally.BadObjects.Select(failure => failure.Source)
                .Concat(planner.HasDeadline ? failed[true] : wanted[bounded..]);
            await bookmark.ForgetFailuresAsync(
                failures.Except(stillBad.Select(source => Bookmark.FailureName(source, job.Fingerprint)))
            );
        }

        if (feed is not null)
            await feed.AdvanceAsync([
                .. run.Tally.ToResult().Deferred,
                .. run.Tally.Failures.Concat(run.Tally.BadObjects).Select(failure => failure.Source),
                .. unread.Except(wanted),
            ]);
        if (markers.Count == 0 || !planner.HasTime)
            return;
        await new Recovery(run.State).RunAsync();
        await new SchemaKeeper(run.State, job.Target.Layout).RefreshStalePartitionsAsync();
    }

    private static string NotReadAgain(List<StoredObject> failed) =>
        $"Not reading {Printable.Count(failed.Count, "object")} that failed in an earlier run: "
        + string.Join(", ", failed.Take(NamedObjects).Select(source => Printable.Escape(source.Path)))
        + (failed.Count > NamedObjects ? ", ..." : "")
        + ". To try again, replace the object, change the job, or use gluelet run.";
}
