using Gluelet.Execution;
using Gluelet.Storage;

namespace Gluelet.Commits;

/// <summary>Finishes or clears what other runs left half done. With nothing to do it costs two listings.</summary>
internal sealed class Recovery(TableState state)
{
    /// <summary>An aborted run that is still alive may write claims. After this long it is taken for dead.</summary>
    private static readonly TimeSpan s_horizon = TimeSpan.FromHours(24);

    /// <summary>A run that has staged nothing for this long, and has not begun to commit, is aborted.</summary>
    private static readonly TimeSpan s_stagingAge = TimeSpan.FromHours(1);

    private readonly RunResolver _resolver = new(state);

    /// <summary>
    /// Leaves runs that may be alive alone. Returns the markers that remain, whose sources' claims prove nothing.
    /// </summary>
    public async Task<List<Marker>> RunAsync()
    {
        List<Marker> remaining = [];
        foreach (Marker marker in await ReadMarkersAsync())
        {
            bool mayBeAlive = state.Now < marker.Until && await state.ReadRecordAsync(marker.Run) is null;
            if (
                mayBeAlive
                || !(await _resolver.ResolveAsync(marker.Run, waits: false) || await TryRemoveAbortedAsync(marker))
            )
                remaining.Add(marker);
        }

        await SweepStagingAsync();
        return remaining;
    }

    /// <summary>Leaves none of the chosen runs undecided or unfinished.</summary>
    public async Task ResolveAllAsync(Func<Marker, bool> chosen)
    {
        await Concurrently.ForEachAsync([.. (await ReadMarkersAsync()).Where(chosen)], marker =>
            _resolver.ResolveAsync(marker.Run, waits: false)
        );
        await SweepStagingAsync();
    }

    /// <summary>Leaves no commit that was made before the call unfinished, and disturbs no other run.</summary>
    public async Task FinishCommittedAsync()
    {
        await Concurrently.ForEachAsync(await state.ListMarkedRunsAsync(), TryFinishAsync);
        await SweepStagingAsync();
    }

    public async Task<Marker[]> ReadMarkersAsync() =>
        [.. (await Concurrently.MapAsync(await state.ListMarkedRunsAsync(), state.ReadMarkerAsync)).OfType<Marker>()];

    /// <summary>Removes the marker of an aborted run, if that run can never again hold a claim.</summary>
    private async Task<bool> TryRemoveAbortedAsync(Marker marker)
    {
        if (state.Now > marker.Until + s_horizon)
            await Concurrently.ForEachAsync(marker.Sources, source => ReleaseAsync(marker, source));
        else if (!await IsCommittedElsewhereAsync(marker))
            return false;
        await state.ReleaseLockAsync(marker.Run);
        await state.DeleteAsync([state.MarkerFolder + marker.Run]);
        return true;
    }

    private async Task<bool> IsCommittedElsewhereAsync(Marker marker)
    {
        HashSet<string> finished = [];
        foreach (string[] sources in marker.Sources.Chunk(4 * Concurrently.Requests))
        {
            foreach (
                Claim? claim in await Concurrently.MapAsync(sources, source => state.ReadClaimAsync(marker.Job, source))
            )
            {
                if (claim is null || (finished.Add(claim.Run) && !await TryFinishAsync(claim.Run)))
                    return false;
            }
        }

        return true;
    }

    private async Task<bool> TryFinishAsync(string run) =>
        await state.ReadRecordAsync(run) is CommitRecord && await _resolver.ResolveAsync(run, waits: false);

    private async Task ReleaseAsync(Marker marker, string source)
    {
        if (await state.ReadClaimAsync(marker.Job, source) is Claim claim && claim.Run == marker.Run)
            await state.Store.DeleteIfUnchangedAsync(
                state.ClaimFolder(marker.Job) + source,
                claim.Version,
                state.Cancel
            );
    }

    private async Task SweepStagingAsync()
    {
        List<StoredObject> staged = await state.List(state.StagingRoot, recurse: true).ToListAsync(state.Cancel);
        ILookup<string, StoredObject> byRun = staged.ToLookup(file =>
            file.Path[state.StagingRoot.Length..].Split('/')[0]
        );
        await Concurrently.ForEachAsync([.. byRun.Where(files => RunId.IsValid(files.Key))], async files =>
        {
            RunRecord? record = await state.ReadRecordAsync(files.Key);
            if (record is null && state.Now < files.Max(file => file.Modified) + s_stagingAge)
                return;
            if ((record ?? await state.AbortAsync(files.Key)) is CommitRecord)
                await _resolver.ResolveAsync(files.Key, waits: false);
            await state.DeleteAsync([.. files.Select(file => file.Path)]);
        });
    }
}
