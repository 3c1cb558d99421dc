using System.Collections.Concurrent;

namespace Gluelet.Commits;

/// <summary>
/// Brings other runs to an end: finished or aborted. Both are final, so each run is resolved once, however many of its
/// claims are met.
/// </summary>
internal sealed class RunResolver(TableState state)
{
    /// <summary>Bounds the wait for a run whose clock is ahead.</summary>
    private static readonly TimeSpan s_longestWait = TimeSpan.FromMinutes(2);

    private readonly ConcurrentDictionary<string, Lazy<Task<bool>>> _outcomes = new();

    /// <summary>True if the run committed, and then its commit is finished.</summary>
    /// <param name="waits">Whether an undecided run gets the time that it asked for before it is aborted.</param>
    public Task<bool> ResolveAsync(string run, bool waits) =>
        _outcomes.GetOrAdd(run, _ => new(() => ResolveOnceAsync(run, waits))).Value;

    /// <summary>Whether the object's rows are in the table, once the run that claims it has been resolved.</summary>
    public async Task<bool> IsInTableAsync(string job, string source) =>
        await state.ReadClaimAsync(job, source) is Claim claim && await ResolveAsync(claim.Run, waits: true);

    /// <summary>Returns the rewrite lock as it was at a moment when it was free.</summary>
    public async Task<RewriteLock> AwaitRewriteAsync()
    {
        while (true)
        {
            RewriteLock seen = await state.ReadLockAsync();
            if (seen.Run is null)
                return seen;
            await ResolveAsync(seen.Run, waits: true);
            await state.ReleaseLockAsync(seen.Run);
        }
    }

    /// <summary>Finishes a rewrite that has committed, and waits for none.</summary>
    public async Task FinishRewriteAsync()
    {
        if ((await state.ReadLockAsync()).Run is string run && await state.ReadRecordAsync(run) is CommitRecord)
            await ResolveAsync(run, waits: false);
    }

    private async Task<bool> ResolveOnceAsync(string run, bool waits)
    {
        Marker? marker = await state.ReadMarkerAsync(run);
        RunRecord? record = await state.ReadRecordAsync(run);

        // A claim outlives its marker only when it is committed, so losing the record must not double its rows.
        if (marker is null)
            return record is not AbortRecord;

        DateTimeOffset limit = state.Now + s_longestWait;
        for (
            int pause = 25;
            record is null && waits && state.Now < marker.Until && state.Now < limit;
            pause = Math.Min(2 * pause, 400)
        )
        {
            await Task.Delay(TimeSpan.FromMilliseconds(pause), state.Clock, state.Cancel);
            record = await state.ReadRecordAsync(run);
        }

        record ??= await state.AbortAsync(run);
        if (record is CommitRecord commit)
            await new Finisher(state.Uncancelled, commit).FinishAsync();
        return record is CommitRecord;
    }
}
