using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Storage;

namespace Gluelet.Commits;

internal enum BookmarkMode
{
    Enable,
    Pause,
    Disable,
}

/// <param name="Held">The ids of the splits whose rows are in the table.</param>
/// <param name="Doubtful">Those that an unfinished run may have. Ask about each.</param>
/// <param name="Failures">See <see cref="Bookmark.FailureName"/>.</param>
internal sealed record BookmarkListing(HashSet<string> Held, HashSet<string> Doubtful, HashSet<string> Failures);

/// <summary>
/// A job's progress as its run sees it: the splits that the table holds, those that failed, and the cursor.
/// </summary>
/// <param name="fingerprint">A split's failure counts only for the definition of the job that met it.</param>
internal class Bookmark(TableState state, string job, BookmarkMode mode, string fingerprint)
{
    public TableState State => state;

    public string Job => job;

    public bool IsRead => mode != BookmarkMode.Disable;

    public virtual bool IsSaved => mode == BookmarkMode.Enable;

    /// <summary>Whether a listing met runs that were not yet over.</summary>
    public bool HasMetUnfinishedRuns { get; private set; }

    public CursorFile CursorFile { get; } = new(state, job);

    /// <summary>Also finishes or clears what other runs left half done.</summary>
    /// <param name="needsClaims">False spares a listing, when there is no split to look up.</param>
    public async Task<BookmarkListing> ListAsync(bool needsClaims)
    {
        // A claim proves a commit only if no marker that is read afterwards lists its split.
        HashSet<string> held = IsRead && needsClaims ? await ListNamesAsync(state.ClaimFolder(job)) : [];
        IReadOnlyList<Marker> markers = await RecoverAsync();
        HasMetUnfinishedRuns |= markers.Count > 0;
        HashSet<string> doubtful = [.. await DoubtfulAsync([.. markers.Where(marker => marker.Job == job)])];
        held.ExceptWith(doubtful);
        return new(held, doubtful, IsRead ? await ListNamesAsync(state.FailureFolder(job)) : []);
    }

    /// <summary>Whether the table holds each split, once the run that claims it has been finished or aborted.</summary>
    public virtual Task<bool[]> HoldsAsync(IReadOnlyList<Split> splits, CancellationToken cancel)
    {
        RunResolver resolver = new(state with { Cancel = cancel });
        return Concurrently.MapAsync(splits, async split => IsRead && await resolver.IsInTableAsync(job, split.Id));
    }

    /// <summary>Until a killed rewrite is finished, rows that the bookmark holds may be in the table twice.</summary>
    public virtual Task FinishRewriteAsync() => new RunResolver(state).FinishRewriteAsync();

    public virtual async Task<Cursor?> ReadCursorAsync()
    {
        await FinishRewriteAsync();
        return await CursorFile.ReadAsync();
    }

    public string FailureName(Split split) => $"{split.Id}-{StateFile.Digest(fingerprint)[..16]}";

    public Task RememberAsync(SourceFailure failure) =>
        state.TryWriteAsync(
            state.FailureFolder(job) + FailureName(failure.Source),
            new()
            {
                ["path"] = failure.Source.Path,
                ["version"] = failure.Source.Version,
                ["time"] = StoredTime.Write(state.Now),
                ["message"] = failure.Cause.Message,
            }
        );

    public Task ForgetFailuresAsync(IEnumerable<string> names) =>
        state.DeleteAsync([.. names.Select(name => state.FailureFolder(job) + name)]);

    /// <summary>Returns the markers that remain.</summary>
    protected virtual async Task<IReadOnlyList<Marker>> RecoverAsync() => await new Recovery(state).RunAsync();

    protected virtual Task<IEnumerable<string>> DoubtfulAsync(IReadOnlyList<Marker> markers) =>
        Task.FromResult(markers.SelectMany(marker => marker.Sources));

    private ValueTask<HashSet<string>> ListNamesAsync(string folder) =>
        state.List(folder).Select(file => StorePath.NameOf(file.Path)).ToHashSetAsync(cancellationToken: state.Cancel);
}
