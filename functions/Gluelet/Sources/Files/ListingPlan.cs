using Gluelet.Commits;
using Gluelet.Storage;

namespace Gluelet.Sources.Files;

/// <summary>
/// An append's plan for stored objects. It compares their listing with the <see cref="ClaimSummary"/> as it streams,
/// and hands on what is new a window at a time, so that neither its memory nor its requests for state grow with the old
/// objects. A run that ran out of time is followed by one that starts where it stopped, and then goes round.
/// </summary>
internal sealed class ListingPlan : SplitPlan
{
    /// <summary>As many as the largest group has.</summary>
    private const int WindowSplits = 10_000;

    private const int WindowRanges = 100;

    /// <summary>A listed claim takes 16 bytes, and its list grows by doubling.</summary>
    private const int BudgetBytesPerClaim = 128;

    private readonly ISourceSelection _selection;
    private readonly ClaimSummary _summary;

    /// <summary>The ranges of this window that differ from the summary, each with the ids of its objects.</summary>
    private readonly List<(string? Last, UInt128[] Ids)> _changed = [];

    /// <summary>Those of their ids that the table lacks.</summary>
    private readonly HashSet<UInt128> _lacking = [];

    /// <summary>The ids that the summary has for this window, and the listing no longer does.</summary>
    private readonly HashSet<UInt128> _vanished = [];

    private IAsyncEnumerator<ListedRange> _ranges = null!;
    private string? _start;
    private string? _listedUpTo;
    private bool _hasReachedEnd;
    private bool _isWhole;
    private long _objects;

    private ListingPlan(PlanContext run, ISourceSelection selection, ClaimSummary summary)
        : base(run) => (_selection, _summary) = (selection, summary);

    protected override string? ListedUpTo => _isWhole ? null : _listedUpTo ?? "";

    /// <summary>A small source needs no summary: one request lists all its claims.</summary>
    private bool KeepsSummary =>
        Run.Bookmark.IsSaved && (_summary.IsStored || _objects >= Run.Bookmark.State.SummaryRangeSize);

    public static async Task<SourcePlan> CreateAsync(PlanContext run, ISourceSelection selection)
    {
        ListingPlan plan = new(run, selection, await ClaimSummary.ReadAsync(run.Bookmark));
        await plan.StartAsync();
        return plan;
    }

    public override async Task<bool> TryAdvanceAsync()
    {
        if (KeepsSummary)
            await _summary.UpdateAsync(_changed.Select(range => (range.Last, HeldOf(range.Ids))));
        _changed.Clear();
        _lacking.Clear();
        if (_isWhole || IsAllowanceUsedUp || !Run.Deadline.HasTime)
            return false;
        await FillWindowAsync();
        return true;
    }

    public override async Task EndAsync()
    {
        await _ranges.DisposeAsync();
        if (!_isWhole)
            Run.Tally.CutShort();
        if (KeepsSummary)
            await _summary.SaveAsync(isComplete: _hasReachedEnd);
        await base.EndAsync();
    }

    protected override void MarkDone(IReadOnlyList<Split> splits) => _lacking.ExceptWith(splits.Select(NumberOf));

    protected override bool HasListed(string path)
    {
        bool isAfterStart = _start is null || PathOrder.IsAfter(path, _start);
        bool isBeforeStop = _listedUpTo is not null && !PathOrder.IsAfter(path, _listedUpTo);
        return _isWhole || (_hasReachedEnd ? isAfterStart || isBeforeStop : isAfterStart && isBeforeStop);
    }

    private static UInt128 NumberOf(Split split) => Split.NumberOf(split.Id);

    private IReadOnlyList<UInt128> HeldOf(UInt128[] ids) => [.. ids.Where(id => !_lacking.Contains(id))];

    private async Task StartAsync()
    {
        // Until the summary covers the source, a listing of the claims spares a request for each old object.
        long maxClaims = _summary.IsComplete ? 0 : Run.Bookmark.State.Budget.Bytes / BudgetBytesPerClaim;
        double secondsKept = Run.Deadline.IsSet ? Run.Deadline.SecondsLeft * 2 / 3 : 0;
        await ListBookmarkAsync(wantsMoreClaims: listed =>
            listed < maxClaims && Run.Deadline.SecondsLeft > secondsKept
        );

        _listedUpTo = _start = Backlog.ListedUpTo is [_, ..] path ? path : null;
        _ranges = ListRanges(after: _start);
        await FillWindowAsync();
    }

    private IAsyncEnumerator<ListedRange> ListRanges(string? after)
    {
        IAsyncEnumerable<StoredObject> listing = _selection
            .ListAsync(Run.Store, after, Run.Cancel)
            .Where(found => found.Size > 0);
        IEnumerable<SummaryRange> ranges = _summary.Ranges.Where(range =>
            after is null || range.Last is null || PathOrder.IsAfter(range.Last, after)
        );
        return ListedRanges
            .CutAsync(listing, ranges, Run.Bookmark.State.SummaryRangeSize)
            .GetAsyncEnumerator(Run.Cancel);
    }

    /// <summary>
    /// Lists on until there is enough to do. What it has found must get half of the time that is left.
    /// </summary>
    private async Task FillWindowAsync()
    {
        List<Split> lacking = [];
        double secondsKept = Run.Deadline.IsSet ? Run.Deadline.SecondsLeft / 2 : 0;
        bool HasRoom() => lacking.Count < WindowSplits && _changed.Count < WindowRanges;
        bool HasTime() => Run.Deadline.SecondsLeft > (lacking.Count > 0 ? secondsKept : 0);
        do
        {
            await _ranges.MoveNextAsync();
            lacking.AddRange(await CompareAsync(_ranges.Current));
            await PassAsync(_ranges.Current.Last);
        } while (!_isWhole && HasRoom() && HasTime());

        Choose(lacking);
        await WarnOfChangesAsync();
    }

    private async Task WarnOfChangesAsync()
    {
        // With no summary, only a listing that fits one window shows which claims have lost their objects.
        if (!_summary.IsStored && _isWhole && _objects == _changed.Sum(range => range.Ids.Length))
            _vanished.UnionWith(ListedClaims.Except(_changed.SelectMany(range => range.Ids)));
        if (Splits.Count > 0)
        {
            foreach (string path in await ChangedObjects.FindAsync(Run.Bookmark, _vanished, Splits))
                Run.Tally.Warn(ChangedObjects.Warning(path) + ".");
        }
        _vanished.Clear();
    }

    /// <summary>Returns the objects that the table lacks.</summary>
    private async Task<List<Split>> CompareAsync(ListedRange range)
    {
        _objects += range.Objects.Count;
        if (range is { Objects: [], Last: string last })
        {
            _summary.Remove(last);
            return [];
        }

        UInt128[] ids = [.. range.Objects.Select(NumberOf)];
        if (range.Last == range.Known.Last && ClaimSummary.DigestOf(ids) == range.Known.Digest)
        {
            Run.Tally.Skip(ids.Length);
            return [];
        }

        HashSet<UInt128> known = await _summary.ReadIdsAsync(range.Known);
        if (range.Last == range.Known.Last)
            _vanished.UnionWith(known.Except(ids));
        List<Split> unlisted = [.. range.Objects.Where((_, at) => !known.Contains(ids[at]))];
        Run.Tally.Skip(ids.Length - unlisted.Count);
        List<Split> lacking = await LackingAsync(unlisted);
        _lacking.UnionWith(lacking.Select(NumberOf));
        _changed.Add((range.Last, ids));
        return lacking;
    }

    private async Task PassAsync(string? last)
    {
        _listedUpTo = last;
        bool isBackAtStart = _hasReachedEnd && (last is null || !PathOrder.IsAfter(_start!, last));
        _isWhole = isBackAtStart || (last is null && _start is null);
        _hasReachedEnd |= last is null;
        if (last is not null || _isWhole)
            return;
        await _ranges.DisposeAsync();
        _ranges = ListRanges(after: null);
    }
}
