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

/// <summary>What listings say of a job's splits.</summary>
/// <param name="Claimed">Sorted.</param>
/// <param name="HasAllClaims">False if the listing of the claims was left out or cut short.</param>
/// <param name="Doubtful">The splits that an unfinished run may have.</param>
/// <param name="Failures">See <see cref="Bookmark.FailureName"/>.</param>
internal sealed record BookmarkListing(
    List<UInt128> Claimed,
    bool HasAllClaims,
    HashSet<string> Doubtful,
    HashSet<string> Failures
)
{
    public Standing StandingOf(string id)
    {
        if (Doubtful.Contains(id))
            return Standing.Doubtful;
        if (Claimed.BinarySearch(Split.NumberOf(id)) >= 0)
            return Standing.Held;
        return HasAllClaims ? Standing.New : Standing.Unknown;
    }
}

internal enum Standing
{
    /// <summary>Its rows are in the table.</summary>
    Held,
    New,

    /// <summary>A run that was not over may have it. Ask the bookmark just before it is read.</summary>
    Doubtful,

    /// <summary>Only its own claim can tell.</summary>
    Unknown,
}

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

    /// <summary>As of <see cref="FindLossAsync"/>.</summary>
    /// <seealso cref="Seal.Epoch"/>
    public string? Epoch { get; private set; }

    /// <summary>
    /// The error for a job whose bookmark has been deleted, and which would add every row again. Otherwise null.
    /// </summary>
    /// <param name="isThorough">Whether to spend a request on finding a loss in part.</param>
    public async Task<GlueletException?> FindLossAsync(bool isThorough)
    {
        if (!IsRead)
            return null;
        SealVerdict verdict = await new SealFile(state, job)
        {
            MaySeal = IsSaved,
            ChecksWitness = isThorough,
        }.CheckAsync();
        Epoch = verdict.Epoch;
        if (verdict.Loss is null)
            return null;
        return new(
            Printable.Escape(
                $"The job {job} has lost its bookmark for {state.Folder}: {verdict.Loss}. "
                    + "Nothing was read, since rows would land twice. Restore the state; "
                    + "or run the job once with the mode overwrite; or leave out the objects that the table holds, "
                    + "as with modifiedAfter, and run 'gluelet bookmark trust'."
            )
        );
    }

    /// <summary>Also finishes or clears what other runs left half done.</summary>
    /// <param name="wantsMoreClaims">Given the number of claims listed so far, whether to go on.</param>
    public async Task<BookmarkListing> ListAsync(Func<int, bool> wantsMoreClaims)
    {
        // A claim proves a commit only if no marker that is read afterwards lists its split.
        List<UInt128> claimed = [];
        bool hasAllClaims = !IsRead || await TryListClaimsAsync(claimed, wantsMoreClaims);
        claimed.Sort();
        IReadOnlyList<Marker> markers = await RecoverAsync();
        HasMetUnfinishedRuns |= markers.Count > 0;
        HashSet<string> doubtful = [.. await DoubtfulAsync([.. markers.Where(marker => marker.Job == job)])];
        return new(claimed, hasAllClaims, doubtful, IsRead ? await ListNamesAsync(state.FailureFolder(job)) : []);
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

    private async Task<bool> TryListClaimsAsync(List<UInt128> claimed, Func<int, bool> wantsMore)
    {
        if (!wantsMore(0))
            return false;
        await foreach (StoredObject claim in state.List(state.ClaimFolder(job)))
        {
            claimed.Add(Split.NumberOf(StorePath.NameOf(claim.Path)));
            if (!wantsMore(claimed.Count))
                return false;
        }

        return true;
    }

    private ValueTask<HashSet<string>> ListNamesAsync(string folder) =>
        state.List(folder).Select(file => StorePath.NameOf(file.Path)).ToHashSetAsync(cancellationToken: state.Cancel);
}
