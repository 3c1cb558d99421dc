using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Sources.Files;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tables.Delta;
using Gluelet.Tables.Hive;
using Gluelet.Types;

namespace Gluelet.Jobs.Running;

/// <summary>What appends and rewrites share during one call of the runner: the sources, and what became of them.</summary>
internal sealed class RunContext(Job job, TableState state, IConverter converter)
{
    private const int MaxAttempts = 25;
    private const int MaxReplacements = 3;

    private readonly HashSet<string> _admitted = [];
    private readonly Dictionary<string, int> _replacements = [];

    public Job Job => job;

    public TableState State => state;

    public RunTally Tally { get; } = new(job);

    public async Task<List<StoredObject>> ListSourcesAsync()
    {
        _admitted.Clear();
        return Admit(await job.Source.Selection.ListAsync(state.Store, state.Cancel));
    }

    /// <summary>Leaves out empty objects, and those that this call has met already.</summary>
    public List<StoredObject> Admit(IEnumerable<StoredObject> objects) =>
        [.. objects.Where(source => source.Size > 0 && _admitted.Add(source.Id))];

    /// <summary>Leaves out the objects that the bookmark holds, after finishing their commits.</summary>
    public async Task<List<StoredObject>> WithoutHeldAsync(
        List<StoredObject> sources,
        CancellationToken cancel,
        Func<StoredObject, bool>? needsCheck = null
    )
    {
        if (job.Bookmark == BookmarkMode.Disable)
            return sources;
        RunResolver resolver = new(state with { Cancel = cancel });
        bool[] isHeld = await Concurrently.MapAsync(sources, async source =>
            needsCheck?.Invoke(source) != false && await resolver.IsInTableAsync(job.Name, source.Id)
        );
        Tally.Skip(isHeld.Count(held => held));
        return [.. sources.Where((_, i) => !isHeld[i])];
    }

    /// <summary>The target's schema. A table that was dropped comes back first, or the run stops.</summary>
    public async Task<SchemaSnapshot> ReadTableAsync()
    {
        SchemaKeeper keeper = new(state, job.Target.Layout);
        SchemaSnapshot current = await keeper.ReadAsync();
        if (current is { Log.Exists: true, Table: null } && job.Target.Layout.Registered is TableName name)
            await DeltaCatalog.RegisterAsync(state, name, job.Target.IsManaged);
        if (
            job.Target.IsDelta
            || job.Target.Layout.Registered is null
            || (current.Table is not null && current.Table.Parameter(CatalogTable.RestoringParameter) is null)
        )
            return current;
        if (await new TableRestorer(state, job.Target.Layout, job.Name).RunAsync(current.Table) is not string warning)
            return current;
        Tally.Warn(warning);
        return await keeper.ReadAsync();
    }

    /// <summary>Ends the call. A Delta table that got files gets a checkpoint too, if one is due and there is time.</summary>
    public async Task<RunResult> EndAsync(DateTimeOffset? deadline)
    {
        if (job.Target.IsDelta && Tally.ToResult().FilesWritten > 0)
        {
            using CancellationTokenSource timer = GroupPlanner.StartTimer(state.Clock, deadline);
            using CancellationTokenSource either = CancellationTokenSource.CreateLinkedTokenSource(
                timer.Token,
                state.Cancel
            );
            if (await DeltaCheckpointer.TryRunAsync(state with { Cancel = either.Token }) is string warning)
                Tally.Warn(warning);
        }

        return Tally.ToResult();
    }

    public IReadOnlyList<StoredObject> ToBookmark(IReadOnlyList<StoredObject> sources) =>
        job.Bookmark == BookmarkMode.Enable ? sources : [];

    /// <summary>A fault that the converter throws is put down to the object, where there is no doubt which that is.</summary>
    public async Task<Conversion> ConvertAsync(
        List<StoredObject> sources,
        StructType? schema,
        Attempt attempt,
        CancellationToken cancel
    )
    {
        bool readsOnlyNewFiles = job is { Target.Mode: SaveMode.Append, Bookmark: not BookmarkMode.Disable };
        if (
            readsOnlyNewFiles
            && await RewrittenSources.FindAsync(sources, job.Name, state with { Cancel = cancel }) is [_, ..] rewritten
        )
            return new(new(StructType.Empty, default, rewritten, []), []);
        try
        {
            return await converter.ConvertAsync(sources, schema, attempt.StagingFolder, cancel);
        }
        catch (ObjectChangedException changed) when (sources.Count == 1)
        {
            return new(new(StructType.Empty, default, [new(sources[0], changed)], []), []);
        }
    }

    /// <summary>The sources without those that failed, and with the current version of those that were replaced.</summary>
    public async Task<List<StoredObject>> WithoutFailedAsync(
        List<StoredObject> sources,
        IReadOnlyList<SourceFailure> failures
    )
    {
        Dictionary<string, StoredObject?> successors = [];
        foreach (SourceFailure failure in failures.DistinctBy(failure => failure.Source.Id))
        {
            if (failure.Cause is not ObjectChangedException)
                Tally.Fail(failure);
            successors[failure.Source.Id] =
                failure.Cause is ObjectChangedException ? await FindSuccessorAsync(failure) : null;
        }

        return [.. sources.Select(source => successors.GetValueOrDefault(source.Id, source)).OfType<StoredObject>()];
    }

    /// <summary>Counts the times that other writers made a run start again.</summary>
    public void RequireAnotherAttempt(int attempts)
    {
        if (attempts >= MaxAttempts)
            throw new GlueletException(
                $"Other writers to {Printable.Escape(state.Folder)} came first {attempts} times in a row. Nothing is lost: run the job again."
            );
    }

    private async Task<StoredObject?> FindSuccessorAsync(SourceFailure failure)
    {
        StoredObject gone = failure.Source;
        if (await state.Store.StatAsync(gone.Path, state.Cancel) is not StoredObject current)
        {
            Tally.Warn($"{Printable.Escape(gone.Path)} was deleted before it could be read.");
            return null;
        }

        if ((_replacements[gone.Path] = _replacements.GetValueOrDefault(gone.Path) + 1) > MaxReplacements)
        {
            Tally.Fail(failure);
            return null;
        }

        // The same content may have been put again under another version id.
        return current.Id == gone.Id ? current
            : job.Source.Selection.Covers(current) ? Admit([current]).FirstOrDefault()
            : null;
    }
}
