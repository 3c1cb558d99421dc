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

    /// <summary>A page of a thousand claims costs about as much as asking for this share of them.</summary>
    private const int ClaimsPerSplit = 100;

    /// <summary>One short of a page, so that no second is asked for.</summary>
    private const int ClaimsOfOnePage = 999;

    private readonly HashSet<string> _admitted = [];
    private readonly Dictionary<string, int> _replacements = [];

    /// <summary>
    /// The splits that the bookmark need not be asked about before their first attempt. Their claims decide in the end.
    /// </summary>
    private readonly HashSet<Split> _believedNew = new(ReferenceEqualityComparer.Instance);

    private readonly Allowance _allowance = new(run.Source);

    /// <summary>The failures of earlier runs that this run met, and whether it tries each again.</summary>
    private readonly Dictionary<string, bool> _metFailures = [];

    private readonly List<Split> _notRetried = [];

    /// <summary>Null unless the source was listed for an append.</summary>
    private BookmarkListing? _listing;

    private BacklogFile? _backlog;
    private List<Split> _splits = [];
    private bool _isGuess;

    public override IReadOnlyList<Split> Splits => _splits;

    public override bool IsGuess => _isGuess;

    public override bool StopsAtFailure => !run.Appends && !run.Source.IgnoresCorruptFiles;

    protected PlanContext Run => run;

    protected bool IsAllowanceUsedUp => _allowance.IsUsedUp;

    /// <summary>What the last run left. A run that has all the time it needs goes by none.</summary>
    protected Backlog Backlog => run.Deadline.IsSet ? _backlog!.Content : Backlog.None;

    /// <summary>Those of the job's claims that this run has listed, sorted.</summary>
    protected IReadOnlyList<UInt128> ListedClaims => _listing!.Claimed;

    /// <summary>The last path that this run has listed, or null if it has seen the whole source.</summary>
    protected virtual string? ListedUpTo => null;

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

        List<Split> all = _splits;
        long worthListing = all.Count == 0 ? 0 : Math.Max(ClaimsOfOnePage, (long)ClaimsPerSplit * all.Count);
        await ListBookmarkAsync(wantsMoreClaims: listed => listed < worthListing);
        Choose(await LackingAsync(all));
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

    /// <summary>Like a bad object, one that was missed is read again once the job changes.</summary>
    public override Load Taken(Load load, IReadOnlyList<SourceFailure> missed)
    {
        foreach (SourceFailure each in missed)
            run.Tally.Miss(each);
        return missed.Count == 0
            ? load
            : LoadOf([.. load.Splits.ExceptBy(missed.Select(each => each.Source.Id), split => split.Id)]);
    }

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
        if (_listing is null)
            return;
        if (_notRetried.Count > 0)
            run.Tally.Warn(NotReadAgain(_notRetried));
        if (!run.Bookmark.IsSaved)
            return;

        await Concurrently.ForEachAsync(run.Tally.BadObjects, run.Bookmark.RememberAsync);
        bool hasSeenAll = ListedUpTo is null;
        IEnumerable<string> outdated = _listing.Failures.Where(name =>
            _metFailures.GetValueOrDefault(name, hasSeenAll)
        );
        IEnumerable<string> renewed = run.Tally.BadObjects.Select(failure => run.Bookmark.FailureName(failure.Source));
        await run.Bookmark.ForgetFailuresAsync(outdated.Except(renewed));
        await SaveBacklogAsync();
    }

    /// <inheritdoc cref="Bookmark.ListAsync"/>
    protected async Task ListBookmarkAsync(Func<int, bool> wantsMoreClaims)
    {
        _listing = await run.Bookmark.ListAsync(wantsMoreClaims);
        _backlog = await BacklogFile.ReadAsync(run.Bookmark.State, run.Bookmark.Job);
    }

    /// <summary>Counts the listed splits that the table holds as done, and returns the others.</summary>
    protected async Task<List<Split>> LackingAsync(List<Split> listed)
    {
        Standing[] standings = [.. listed.Select(split => _listing!.StandingOf(split.Id))];
        int[] unknown = [.. Enumerable.Range(0, listed.Count).Where(at => standings[at] == Standing.Unknown)];
        bool[] areHeld = await run.Bookmark.HoldsAsync([.. unknown.Select(at => listed[at])], run.Cancel);
        foreach ((int at, bool isHeld) in unknown.Zip(areHeld))
            standings[at] = isHeld ? Standing.Held : Standing.New;

        Skip([.. listed.Where((_, at) => standings[at] == Standing.Held)]);
        return [.. listed.Where((_, at) => standings[at] != Standing.Held)];
    }

    /// <summary>
    /// Makes <see cref="Splits"/> of those that the table lacks, as far as failures and bounds allow.
    /// </summary>
    protected void Choose(List<Split> lacking)
    {
        // A listing that goes round may meet a split twice, and one commit would then take it twice.
        _admitted.Clear();
        ILookup<bool, Split> hasFailed = Admit(lacking)
            .ToLookup(split =>
                _listing!.Failures.Count > 0 && _listing.Failures.Contains(run.Bookmark.FailureName(split))
            );
        if (run.Deadline.IsSet)
            _notRetried.AddRange(hasFailed[true]);

        // Objects that failed before come last, so that they use up no bound.
        List<Split> wanted = run.Deadline.IsSet ? [.. hasFailed[false]] : [.. hasFailed[false], .. hasFailed[true]];
        _splits = [.. wanted.TakeWhile(_allowance.TryTake)];
        run.Tally.HoldBack(wanted[_splits.Count..]);

        HashSet<Split> chosen = new(_splits, ReferenceEqualityComparer.Instance);
        foreach (Split failed in hasFailed[true])
            _metFailures[run.Bookmark.FailureName(failed)] = chosen.Contains(failed);

        _believedNew.Clear();
        _believedNew.UnionWith(_splits.Where(split => !_listing!.Doubtful.Contains(split.Id)));
    }

    /// <summary>Whether this run's listing has been where such a path would be.</summary>
    protected virtual bool HasListed(string path) => true;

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

    private async Task SaveBacklogAsync()
    {
        Backlog next = Backlog;
        DateTimeOffset now = run.Bookmark.State.Now;
        if (run.Tally.FirstOutOfTime is Split waiting)
            run.Tally.RingAlarm((next = next.Leaving(waiting.Path, now)).Alarm(now));
        else if (next.Waiting is null || HasListed(next.Waiting))
            next = Backlog.None;

        // A bound means to take the objects in their order, so the next run starts at the first again.
        await _backlog!.SaveAsync(next with { ListedUpTo = _allowance.IsUsedUp ? null : ListedUpTo });
    }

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
