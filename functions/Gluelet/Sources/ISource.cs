using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Sources.Files;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Sources;

/// <summary>Where a job's rows come from. It plans splits, and its <see cref="Format"/> reads them.</summary>
internal interface ISource
{
    ISourceFormat Format { get; }

    /// <summary>The stored objects whose events belong to it. Null if no event can say which rows are new.</summary>
    ISourceSelection? Objects => null;

    /// <summary>Known without <see cref="PrepareAsync"/>.</summary>
    SourceOrigin Origin => new([]);

    /// <summary>Whether it has a schema of its own, so that its first files show all its columns.</summary>
    bool IsTable => false;

    /// <summary>
    /// Looks up afresh whatever may have changed. Call it before the other members, for each run or event.
    /// </summary>
    Task PrepareAsync(JobEnvironment environment, CancellationToken cancel) => Task.CompletedTask;

    /// <summary>All that it holds now.</summary>
    Task<IReadOnlyList<Split>> ListAsync(IObjectStore store, CancellationToken cancel);

    /// <summary>What a run must read: all of it for a rewrite, and for an append what the bookmark lacks.</summary>
    async Task<SourcePlan> PlanAsync(PlanContext run) =>
        await new SplitPlan(run).WithListingAsync(await ListAsync(run.Store, run.Cancel));
}

/// <summary>What a source's plan knows of its run.</summary>
/// <param name="Appends">False if the run replaces rows, and so reads everything whatever the bookmark holds.</param>
internal sealed record PlanContext(Source Source, Bookmark Bookmark, RunTally Tally, bool Appends)
{
    /// <summary>A run that has one does not read bad objects again: it would spend its time on them for ever.</summary>
    public Deadline Deadline { get; init; } = new(TimeProvider.System, end: null);

    public IObjectStore Store => Bookmark.State.Store;

    public CancellationToken Cancel => Bookmark.State.Cancel;
}
