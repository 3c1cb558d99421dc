using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Jobs.Relational;
using Gluelet.Jobs.Running;
using Gluelet.Jobs.Sinks;
using Gluelet.Sources;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Jobs;

/// <summary>
/// Runs one job, for every entry point. Keep it between calls: it remembers the table's schema, which spares a request.
/// </summary>
internal sealed class JobRunner(Job job, JobEnvironment environment, IConverter converter)
{
    private StructType? _rememberedSchema;

    /// <summary>Null for the usual ones.</summary>
    public ChildConverters? ChildConverters { get; init; }

    /// <summary>Repairs what earlier runs left half done, and reads what the bookmark lacks.</summary>
    /// <param name="deadline">An append stops in good time before it, and reports what is left as deferred.</param>
    public async Task<RunResult> RunAsync(DateTimeOffset? deadline, CancellationToken cancel)
    {
        RunTally tally = job.StartTally();
        TableSink sink = TableSink.For(job, await environment.OpenAsync(job.Target, cancel), tally);
        await RunAsync(sink, tally, new(environment.Clock, deadline));
        _rememberedSchema = sink.RememberedSchema ?? _rememberedSchema;
        return tally.ToResult();
    }

    /// <summary>The same, into any sink.</summary>
    public async Task RunAsync(ISink sink, RunTally tally, Deadline deadline)
    {
        sink = ParentSink.Around(sink, job, environment, tally, ChildConverters);
        await job.Source.Input.PrepareAsync(environment, sink.Bookmark.State.Cancel);
        await sink.RecoverAsync();
        if (!sink.Appends && job.Source.IsBounded)
            tally.Warn("boundedFiles and boundedSize have no effect unless the mode is append.");

        PlanContext run = new(job.Source, sink.Bookmark, tally, sink.Appends) { Deadline = deadline };
        await LoopFor(sink, tally, deadline).RunAsync(() => PlanAsync(run));
        await sink.CloseAsync(deadline);

        // A wrong path or a late feed must not empty a table.
        if (job.Target.Mode == SaveMode.Overwrite && tally is { HasCommitted: false, Failures: [] })
            tally.Warn($"There is no object to read, so {Printable.Escape(job.Target.Folder)} stays as it is.");
    }

    /// <summary>
    /// Adds objects that an event announced. Each that the result lists as neither failed nor deferred needs no further
    /// delivery. A job that does not append runs whole. One that may only create its table passes over the objects that
    /// it was created from.
    /// </summary>
    public async Task<RunResult> IngestAsync(
        IReadOnlyList<Split> objects,
        DateTimeOffset? deadline,
        CancellationToken cancel
    )
    {
        if (job.Source.Input.Objects is null)
            return await RunAsync(deadline, cancel);

        RunTally tally = job.StartTally();
        TableSink sink = TableSink.For(job, await environment.OpenAsync(job.Target, cancel), tally);
        SourcePlan plan = new SplitPlan(new(job.Source, sink.Bookmark, tally, sink.Appends)).WithEvents(objects);
        ISink whole = ParentSink.Around(sink, job, environment, tally, ChildConverters, isForEvent: true);
        if (!sink.Appends)
        {
            int held = job.Target.MayOnlyCreate ? (await sink.Bookmark.HoldsAsync(plan.Splits, cancel)).Count(true) : 0;
            tally.Skip(held);
            if (held < plan.Splits.Count)
                return await RunAsync(deadline, cancel);
            await whole.CloseAsync(new(environment.Clock, deadline));
            return tally.ToResult();
        }

        Deadline end = new(environment.Clock, deadline);
        sink.RememberedSchema = _rememberedSchema;
        await LoopFor(whole, tally, end).RunAsync(() => Task.FromResult(plan));
        _rememberedSchema = sink.RememberedSchema;
        await whole.CloseAsync(end);
        return tally.ToResult();
    }

    private RunLoop LoopFor(ISink sink, RunTally tally, Deadline deadline) =>
        new(
            sink,
            converter,
            tally,
            sink.Appends
                ? GroupPlanner.For(job.Source, environment.Clock, deadline)
                : GroupPlanner.OneGroup(environment.Clock)
        );

    private async Task<SourcePlan> PlanAsync(PlanContext run)
    {
        SourcePlan plan = await job.Source.Input.PlanAsync(run);
        string folder = job.Target.Folder;
        if (
            job.Target.Mode == SaveMode.Overwrite
            && plan.Splits.FirstOrDefault(split => split.Path.StartsWith(folder, StringComparison.Ordinal))
                is Split inside
        )
            throw new InvalidJobException(
                $"Overwriting {Printable.Escape(folder)} would delete its own source, "
                    + $"{Printable.Escape(inside.Path)}. Write to another path."
            );
        return plan;
    }
}
