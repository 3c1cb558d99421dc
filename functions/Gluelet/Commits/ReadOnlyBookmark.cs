using Gluelet.Execution;
using Gluelet.Storage;

namespace Gluelet.Commits;

/// <summary>
/// Gives the answers that <see cref="Bookmark"/> would once it had resolved the half-done runs, and changes nothing.
/// </summary>
internal sealed class ReadOnlyBookmark(TableState state, string job, BookmarkMode mode, string fingerprint)
    : Bookmark(state, job, mode, fingerprint)
{
    public override bool IsSaved => false;

    public override async Task<bool[]> HoldsAsync(IReadOnlyList<Split> splits, CancellationToken cancel)
    {
        HashSet<string> rewritten = [.. await SourcesOfUnfinishedRewriteAsync()];
        return await Concurrently.MapAsync(splits, async split =>
            IsRead && (rewritten.Contains(split.Id) || await IsCommittedAsync(split))
        );
    }

    public override Task FinishRewriteAsync() => Task.CompletedTask;

    public override async Task<Cursor?> ReadCursorAsync() =>
        (await ReadUnfinishedRewriteAsync())?.Progress.Cursor ?? await CursorFile.ReadAsync();

    protected override async Task<IReadOnlyList<Marker>> RecoverAsync() => await new Recovery(State).ReadMarkersAsync();

    protected override async Task<IEnumerable<string>> DoubtfulAsync(IReadOnlyList<Marker> markers) =>
        [.. await base.DoubtfulAsync(markers), .. await SourcesOfUnfinishedRewriteAsync()];

    private async Task<bool> IsCommittedAsync(Split split) =>
        await State.ReadClaimAsync(Job, split.Id) is Claim claim
        && await State.ReadRecordAsync(claim.Run) is CommitRecord;

    /// <summary>A rewrite writes its claims last.</summary>
    private async Task<IEnumerable<string>> SourcesOfUnfinishedRewriteAsync() =>
        (await ReadUnfinishedRewriteAsync())?.Progress.Sources.Select(source => source.Id) ?? [];

    private async Task<CommitRecord?> ReadUnfinishedRewriteAsync() =>
        (await State.ReadLockAsync()).Run is string run
        && await State.ReadRecordAsync(run) is CommitRecord record
        && record.Job == Job
            ? record
            : null;
}
