using Gluelet.Commits;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Sources.Table;

/// <summary>
/// What a job reads of a table that has a log: the files of the version that it first meets, and then those that each
/// later version adds as new data. Claims decide which files have been read, and the cursor says which versions to look
/// in.
/// </summary>
internal sealed class VersionPlan : SplitPlan
{
    private readonly SnapshotSource _source;
    private readonly VersionCursor _start;

    /// <summary>Each version after the cursor, with the paths of its files that are not yet in the target.</summary>
    private readonly List<(long Version, HashSet<string> Unread)> _versions = [];

    private VersionPlan(SnapshotSource source, PlanContext run, VersionCursor start, bool replacesCursor)
        : base(run) => (_source, _start, CommitsWhenEmpty) = (source, start, replacesCursor);

    /// <summary>
    /// A job that has followed the table can go on only from a new cursor, even if no row is left for it.
    /// </summary>
    public override bool CommitsWhenEmpty { get; }

    public static async Task<SourcePlan> CreateAsync(SnapshotSource source, PlanContext run)
    {
        bool follows = run.Appends && run.Bookmark.IsRead;
        while (true)
        {
            // The cursor is read before the log, so that it is never ahead of the schema.
            Cursor? stored = follows ? await run.Bookmark.ReadCursorAsync() : null;
            ITableVersion table = await source.OpenAsync(run.Cancel);
            VersionCursor? known = stored is null ? null : VersionCursor.Of(stored);
            VersionCursor? restart = RestartOf(source, known, table);
            if (restart is null || !follows || !run.Bookmark.IsSaved)
            {
                bool replacesCursor =
                    !run.Appends && run.Bookmark.IsSaved && await run.Bookmark.CursorFile.ReadAsync() is not null;
                return await new VersionPlan(source, run, restart ?? known!, replacesCursor).ListAsync(table);
            }

            // Racing runs must start from one version, or one would read the small files and the other the merged ones.
            await run.Bookmark.CursorFile.TryRestartAsync(stored, restart.ToCursor());
        }
    }

    public override async Task EndAsync()
    {
        await base.EndAsync();

        // Versions that add no rows have no commit to move the cursor past them.
        if (Run.Appends && Run.Bookmark.IsSaved && _versions is [(_, { Count: 0 }), ..])
            await Run.Bookmark.CursorFile.AdvanceAsync(CursorAfter([]));
    }

    protected override Cursor CursorAfter(IReadOnlyList<Split> group)
    {
        // An overwrite has read its version whole, whichever files it was told to ignore.
        HashSet<string> paths = [.. group.Select(split => split.Path)];
        VersionCursor cursor = _start with { Predicates = _source.Predicates };
        foreach ((long version, _) in _versions.TakeWhile(step => !Run.Appends || step.Unread.IsSubsetOf(paths)))
            cursor = cursor with { Version = version, IsWhole = false };
        return cursor.ToCursor();
    }

    protected override void MarkDone(IReadOnlyList<Split> splits)
    {
        HashSet<string> paths = [.. splits.Select(split => split.Path)];
        foreach ((_, HashSet<string> unread) in _versions)
            unread.RemoveWhere(paths.Contains);
    }

    /// <summary>Where the job must begin anew, or null if it goes on from its cursor.</summary>
    private static VersionCursor? RestartOf(SnapshotSource source, VersionCursor? known, ITableVersion table)
    {
        if (known is null)
            return From(table.Number);
        if (known.TableId != table.TableId || (known.Version > table.Number && source.Version is null))
            throw Stop(source, "is no longer the table that the bookmark follows");

        // More conditions only take less. Other ones may want files that were passed over, and the claims tell which
        // those are.
        if (known.Predicates is null || !known.Predicates.Except(source.Predicates).Any())
            return null;
        return known.Since is long since
            ? From(since)
            : throw Stop(source, "was read with another push_down_predicate, which may have held rows back");

        // A start has passed over nothing. If it named conditions, racing runs with others would keep restarting it.
        VersionCursor From(long version) =>
            new(table.TableId, version, IsWhole: true) { Since = version, Predicates = [] };
    }

    private static GlueletException Stop(SnapshotSource source, string what, string more = "") =>
        new(
            $"The source {Printable.Escape(source.Folder)} {what}. Nothing was read. "
                + $"Run the job once with the mode overwrite, or use a new target{more}."
        );

    private async Task<SourcePlan> ListAsync(ITableVersion table)
    {
        List<TableFile> files = [];
        if (_start.IsWhole && _start.Version <= table.Number)
            Add(_start.Version, await table.ListFilesAsync(_start.Version));
        await foreach (
            VersionChange change in table.ListChangesAsync(_start.Version, gone =>
                Stop(_source, $"has lost version {gone} of its log, which the job needs")
            )
        )
        {
            if (change.RemovesRows && !_source.SkipsChanges)
                throw Stop(
                    _source,
                    $"had rows replaced or deleted in version {change.Version}, which an append cannot follow",
                    ". With skipChangeCommits, such versions are passed over"
                );
            // Only an overwrite reads merged files after its cursor, and in format version 1 it left the cursor behind.
            if (_start.Since is null && (await Run.Bookmark.HoldsAsync(change.Merged, Run.Cancel)).Contains(true))
                throw Stop(_source, "was read whole by an overwrite, which did not note its version");
            Add(change.Version, change.Added);
        }

        return await WithListingAsync(files);

        void Add(long version, IEnumerable<TableFile> ofVersion)
        {
            List<TableFile> wanted = _source.Wanted(ofVersion);
            files.AddRange(wanted);
            _versions.Add((version, [.. wanted.Select(file => file.Path)]));
        }
    }
}
