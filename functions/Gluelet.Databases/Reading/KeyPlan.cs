using Gluelet.Commits;
using Gluelet.Databases.Access;
using Gluelet.Formats;
using Gluelet.Sources;
using Gluelet.Storage;

namespace Gluelet.Databases.Reading;

/// <summary>
/// Reads the rows after a job's cursor, one range of keys for each commit. A range's end is fixed before it is read,
/// and is committed with its rows.
/// </summary>
internal sealed class KeyPlan(DatabaseSource source, PlanContext run, KeyOrder? order) : SourcePlan
{
    private RowRange? _range;
    private Split _claim = KeyCursor.Start.NextClaim;
    private KeyCursor _end = KeyCursor.Start;
    private bool _hasMore;
    private bool _isCommitted;

    public override IReadOnlyList<Split> Splits => _range is null ? [] : [_range];

    public override bool MayDivide => false;

    private bool Follows => run.Appends && run.Bookmark.IsRead;

    public static async Task<SourcePlan> CreateAsync(DatabaseSource source, PlanContext run)
    {
        KeyOrder? order = run.Bookmark.IsRead
            ? await source.AskAsync(session => KeyOrder.Find(session, source.Options), run.Cancel)
            : null;
        KeyPlan plan = new(source, run, order);
        await (plan.Follows ? plan.PlanNextAsync() : plan.PlanWholeAsync());
        return plan;
    }

    /// <summary>If another run has committed from the same place, the next range starts where that ended.</summary>
    public override async Task<List<Split>> PendingAsync(List<Split> group, CancellationToken cancel)
    {
        if (!Follows || await run.Bookmark.HoldsAsync([_claim], cancel) is [false])
            return group;
        (_hasMore, _isCommitted) = (true, true);
        return [];
    }

    public override Load LoadOf(List<Split> group) =>
        new(group, run.Bookmark.IsSaved ? new([new(_claim.Id, group[0].Path)], _end.ToCursor()) : JobProgress.None);

    public override void MarkCommitted(Load load, string commit) => _isCommitted = true;

    /// <summary>The cursor stays, so no later row is read until these can be.</summary>
    public override Task<List<Split>> WithoutAsync(List<Split> group, IReadOnlyList<SourceFailure> failures)
    {
        run.Tally.Fail(failures[0]);
        return Task.FromResult<List<Split>>([]);
    }

    public override async Task<bool> TryAdvanceAsync()
    {
        if (!_isCommitted || !_hasMore)
            return false;
        await PlanNextAsync();
        return true;
    }

    public override async Task EndAsync()
    {
        if (!Follows || !run.Bookmark.IsSaved || !run.Deadline.IsSet)
            return;
        BacklogFile backlog = await BacklogFile.ReadAsync(run.Bookmark.State, run.Bookmark.Job);
        DateTimeOffset now = run.Bookmark.State.Now;
        Backlog next = run.Tally.FirstOutOfTime is Split waiting
            ? backlog.Content.Leaving(waiting.Path, now)
            : Backlog.None;
        run.Tally.RingAlarm(next.Alarm(now));
        await backlog.SaveAsync(next);
    }

    /// <summary>
    /// A rewrite sets the cursor anew. It takes the first chain's first claim, which shows if that cursor is lost.
    /// </summary>
    private async Task PlanWholeAsync()
    {
        KeyOrder? keys = run.Bookmark.IsSaved ? order : null;
        string[]? last = keys is null
            ? null
            : await source.AskAsync(session => keys.Last(session, after: null), run.Cancel);
        _end = new KeyCursor(RunId.New(run.Bookmark.State.Now), Commits: 0).Next(keys, last);
        _range = RangeOf(keys, after: null, last);
    }

    private async Task PlanNextAsync()
    {
        KeyCursor start = await FindStartAsync();
        (_range, _claim, _hasMore, _isCommitted) = (null, start.NextClaim, false, false);
        if (start.Commits > 0 && !start.Follows(order))
            throw Stop(
                $"was read by {(start.Keys is [] ? "no key" : $"the keys [{string.Join(", ", start.Keys)}]")}, "
                    + "and the job now has others"
            );
        if (order is null && start.Commits > 0)
        {
            if (!run.Tally.HasCommitted)
                run.Tally.Warn(
                    $"{Printable.Escape(source.Label)} was read once, and has no key that tells new rows from old. "
                        + "Set jobBookmarkKeys, or use the mode overwrite."
                );
            return;
        }

        string[]? last = order is null
            ? null
            : await source.AskAsync(session => FindEnd(session, order, start.Values), run.Cancel);
        _end = start.Next(order, last);
        _range = order is null || last is not null ? RangeOf(order, start.Values, last) : null;
    }

    private string[]? FindEnd(Session session, KeyOrder keys, string[]? after)
    {
        if (keys.HasNulls(session))
            throw new GlueletException(
                $"{Printable.Escape(source.Label)} has rows whose jobBookmarkKeys are null, "
                    + "which a bookmark cannot follow. "
                    + "Nothing was read. Choose other keys, or leave those rows out with a query."
            );

        // A run that saves no cursor could not go on from one.
        string[]? end = run.Bookmark.IsSaved ? keys.Ahead(session, after, source.Options.RowsPerCommit) : null;
        _hasMore = end is not null;
        end ??= keys.Last(session, after);
        if (end is null && after is not null && keys.EndsBefore(session, after))
            run.Tally.Warn(
                $"Every row of {Printable.Escape(source.Label)} comes before the bookmark. "
                    + "If its keys have started again, "
                    + "new rows are being passed over: run the job once with the mode overwrite, or reset its bookmark."
            );
        return end;
    }

    private async Task<KeyCursor> FindStartAsync()
    {
        Cursor? claimed = null;
        while (true)
        {
            Cursor? stored = await run.Bookmark.ReadCursorAsync();
            if (stored is null && run.Bookmark.IsSaved)
            {
                await run.Bookmark.CursorFile.TryRestartAsync(seen: null, KeyCursor.Start.ToCursor());
                continue;
            }

            // Asking finishes a commit that was cut short, which moves the cursor.
            KeyCursor start = stored is null ? KeyCursor.Start : KeyCursor.Of(stored);
            if (await run.Bookmark.HoldsAsync([start.NextClaim], run.Cancel) is [false])
                return start;
            stored ??= start.ToCursor();
            if (claimed is not null && (claimed.Step, claimed.Epoch) == (stored.Step, stored.Epoch))
                throw Stop("has been read further than the job's cursor says, so a part of the bookmark is lost");
            claimed = stored;
        }
    }

    private RowRange RangeOf(KeyOrder? keys, string[]? after, string[]? upTo)
    {
        string place = after is null ? "" : $" after {string.Join(", ", after)}";
        RowRange range = new(source.Label + place, _claim.Version);
        return keys is null ? range : range with { Condition = bind => keys.Between(after, upTo, bind) };
    }

    private GlueletException Stop(string problem) =>
        new(
            Printable.Escape(
                $"The source {source.Label} {problem}. Nothing was read. "
                    + "Run the job once with the mode overwrite, or use a new target."
            )
        );
}
