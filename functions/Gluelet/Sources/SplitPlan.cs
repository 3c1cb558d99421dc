using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Storage;

namespace Gluelet.Sources;

/// <summary>
/// A plan in which each split has a claim of its own, so that they may come in any order and any grouping.
/// </summary>
internal class SplitPlan(PlanContext run) : SourcePlan
{
    /// <summary>
    /// Up to this size, converting a duplicate now and then costs less than asking the bookmark every time.
    /// </summary>
    private const long SmallObjectBytes = 1 << 20;

    private const int MaxReplacements = 3;
    private const int NamedObjects = 5;

    private readonly HashSet<string> _admitted = [];
    private readonly Dictionary<string, int> _replacements = [];

    /// <summary>
    /// The splits that the bookmark need not be asked about before their first attempt. Their claims decide in the end.
    /// </summary>
    private readonly HashSet<Split> _believedNew = new(ReferenceEqualityComparer.Instance);

    /// <summary>The failures of earlier runs that this run tries again, or that no longer have a split.</summary>
    private HashSet<string>? _outdatedFailures;

    private List<Split> _splits = [];
    private bool _isGuess;

    public override IReadOnlyList<Split> Splits => _splits;

    public override bool IsGuess => _isGuess;

    public override bool StopsAtFailure => !run.Appends && !run.Source.IgnoresCorruptFiles;

    protected PlanContext Run => run;

    /// <summary>Plans for objects that an event announced.</summary>
    public SplitPlan WithEvents(IEnumerable<Split> announced)
    {
        _splits = Admit(announced);
        _isGuess = _splits is [{ Size: <= SmallObjectBytes }] && run.Bookmark.IsSaved;
        if (_isGuess)
            _believedNew.Add(_splits[0]);
        return this;
    }

    /// <summary>Plans for all that a source holds.</summary>
    public async Task<SplitPlan> WithListingAsync(IEnumerable<Split> listed)
    {
        _splits = Admit(listed);
        if (!run.Appends)
            return this;

        BookmarkListing bookmark = await run.Bookmark.ListAsync(needsClaims: _splits.Count > 0);
        ILookup<bool, Split> isHeld = _splits.ToLookup(split => bookmark.Held.Contains(split.Id));
        Skip([.. isHeld[true]]);

        // Objects that failed before come last, so that they use up no bound.
        ILookup<bool, Split> hasFailed = isHeld[false]
            .ToLookup(split =>
                bookmark.Failures.Count > 0 && bookmark.Failures.Contains(run.Bookmark.FailureName(split))
            );
        List<Split> notRetried = run.RetriesFailures ? [] : [.. hasFailed[true]];
        if (notRetried.Count > 0)
            run.Tally.Warn(NotReadAgain(notRetried));
        List<Split> wanted = run.RetriesFailures ? [.. hasFailed[false], .. hasFailed[true]] : [.. hasFailed[false]];

        int bounded = run.Source.CountWithinBounds(wanted);
        _splits = wanted[..bounded];
        run.Tally.Defer(wanted[bounded..]);
        _believedNew.UnionWith(
            _splits.Where(split => bookmark.Doubtful.Count == 0 || !bookmark.Doubtful.Contains(split.Id))
        );
        _outdatedFailures =
        [
            .. bookmark.Failures.Except(notRetried.Concat(wanted[bounded..]).Select(run.Bookmark.FailureName)),
        ];
        return this;
    }

    public override async Task<List<Split>> PendingAsync(List<Split> group, CancellationToken cancel)
    {
        if (!run.Appends || !run.Bookmark.IsRead)
            return group;

        SourceFailure[] rewritten = await RewrittenSources.FindAsync(
            group,
            run.Bookmark.Job,
            run.Bookmark.State with
            {
                Cancel = cancel,
            }
        );
        _believedNew.ExceptWith(rewritten.Select(failure => failure.Source));
        List<Split> asked = group.FindAll(split => !_believedNew.Remove(split));
        bool[] areHeld = await run.Bookmark.HoldsAsync(asked, cancel);
        List<Split> held = [.. asked.Where((_, i) => areHeld[i])];
        Skip(held);
        if (held.Count == group.Count)
            await run.Bookmark.FinishRewriteAsync();
        return await WithoutAsync([.. group.Except(held)], [.. rewritten.ExceptBy(held, failure => failure.Source)]);
    }

    public override Load LoadOf(List<Split> group) =>
        new(
            group,
            run.Bookmark.IsSaved
                ? new([.. group.Select(split => new RecordedSource(split.Id, split.Path))], CursorAfter(group))
                : JobProgress.None
        );

    public override void MarkCommitted(Load load, string commit) => MarkDone(load.Splits);

    /// <summary>An object that was replaced gives way to its current version.</summary>
    public override async Task<List<Split>> WithoutAsync(List<Split> group, IReadOnlyList<SourceFailure> failures)
    {
        Dictionary<Split, Split?> successors = [];
        foreach (SourceFailure failure in failures.DistinctBy(failure => failure.Source))
        {
            if (failure.Cause is not ObjectChangedException)
                run.Tally.Fail(failure);
            successors[failure.Source] =
                failure.Cause is ObjectChangedException ? await FindSuccessorAsync(failure) : null;
        }

        return [.. group.Select(split => successors.GetValueOrDefault(split, split)).OfType<Split>()];
    }

    public override async Task EndAsync()
    {
        // Only a run that listed the source knows which failures no longer matter.
        if (_outdatedFailures is null || !run.Bookmark.IsSaved)
            return;
        await Concurrently.ForEachAsync(run.Tally.BadObjects, run.Bookmark.RememberAsync);
        await run.Bookmark.ForgetFailuresAsync(
            _outdatedFailures.Except(run.Tally.BadObjects.Select(failure => run.Bookmark.FailureName(failure.Source)))
        );
    }

    /// <summary>Where the source goes on once a group is committed. Null for a source that keeps no place.</summary>
    protected virtual Cursor? CursorAfter(IReadOnlyList<Split> group) => null;

    /// <summary>Told of splits whose rows are in the table.</summary>
    protected virtual void MarkDone(IReadOnlyList<Split> splits) { }

    private static string NotReadAgain(List<Split> failed) =>
        $"Not reading {Printable.Count(failed.Count, "object")} that failed in an earlier run: "
        + string.Join(", ", failed.Take(NamedObjects).Select(split => Printable.Escape(split.Path)))
        + (failed.Count > NamedObjects ? ", ..." : "")
        + ". To try again, replace the object, change the job, or use gluelet run.";

    /// <summary>Leaves out empty objects, and those that the plan has met already.</summary>
    private List<Split> Admit(IEnumerable<Split> splits) =>
        [.. splits.Where(split => split.Size > 0 && _admitted.Add(split.Id))];

    private void Skip(List<Split> held)
    {
        run.Tally.Skip(held.Count);
        MarkDone(held);
    }

    private async Task<Split?> FindSuccessorAsync(SourceFailure failure)
    {
        Split gone = failure.Source;
        if (await run.Store.StatAsync(gone.Path, run.Cancel) is not StoredObject current)
        {
            run.Tally.Warn($"{Printable.Escape(gone.Path)} was deleted before it could be read.");
            return null;
        }

        _replacements[gone.Path] = _replacements.GetValueOrDefault(gone.Path) + 1;
        if (_replacements[gone.Path] > MaxReplacements)
        {
            run.Tally.Fail(failure);
            return null;
        }

        // The same content may have been put again under another version id.
        if (current.Id == gone.Id)
            return current;
        return run.Source.Input.Objects?.Covers(current) == true ? Admit([current]).FirstOrDefault() : null;
    }
}
