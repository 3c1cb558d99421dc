using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Tables.Delta.Log;

namespace Gluelet.Tables.Delta;

/// <summary>
/// Adds a committed run to the log, with others that wait. Whoever does so reads every version after the run's base
/// before trying the next, so racing finishers add it once, and all reach the same verdict on what other writers did in
/// between.
/// </summary>
internal sealed class DeltaLogWriter(TableState state, CommitRecord record, DeltaChange change)
{
    private const int FirstPauseMilliseconds = 200;
    private const int LongestPauseMilliseconds = 2000;

    private readonly DeltaLog _log = new(state);
    private readonly DeltaCommit _commit = new(record.Run, change);

    public async Task<ApplyResult> ApplyAsync()
    {
        DeltaHead head = change.BaseHead ?? await _log.ReadHeadAsync();
        if (head.Version < change.BaseVersion)
            throw Lost(change.BaseVersion);
        long since = change.BaseVersion;
        await foreach (DeltaEntry passed in _log.ReadAsync(since + 1, head.Version - since, step: 1, Lost))
        {
            if (_commit.VerdictOf(passed, state.Folder) is ApplyResult verdict)
                return await EndAsync(verdict, head);
        }

        for (int losses = 0; ; losses++)
        {
            if (await TryAddAsync(head, takesGuests: losses > 0) is DeltaEntry added)
            {
                await _log.LeaveHintAsync(head.After(added), added);
                return await EndAsync(ApplyResult.Done, head.After(added));
            }

            // Meanwhile the winner may take this commit along.
            await PauseAsync(losses);
            long lost = head.Version + 1;
            while (await _log.TryReadAsync(head.Version + 1) is DeltaEntry next)
            {
                head = head.After(next);
                if (_commit.VerdictOf(next, state.Folder) is ApplyResult verdict)
                    return await EndAsync(verdict, head);
            }

            if (head.Version < lost)
                throw new GlueletException(
                    $"{Printable.Escape(_log.PathOf(lost))} could be neither created nor read. Run the job again."
                );
        }
    }

    /// <summary>Null if the version after the head is taken.</summary>
    private async Task<DeltaEntry?> TryAddAsync(DeltaHead head, bool takesGuests)
    {
        List<DeltaCommit> guests = takesGuests ? await WaitingCommits.FindAsync(state, _commit, head) : [];
        if (takesGuests && await state.Store.StatAsync(_log.PathOf(head.Version + 1), state.Cancel) is not null)
            return null;
        DeltaActions actions = new(record, change, head, state.Now) { Guests = guests };
        return await _log.TryAddAsync(head.Version + 1, actions.ToList());
    }

    /// <summary>The clock seeds the jitter, so that a simulated schedule can be played again.</summary>
    private Task PauseAsync(int losses)
    {
        int longest = Math.Min(FirstPauseMilliseconds << Math.Min(losses, 8), LongestPauseMilliseconds);
        int pause = new Random(state.Now.UtcTicks.GetHashCode()).Next(longest);
        return Task.Delay(TimeSpan.FromMilliseconds(1 + pause), state.Clock, state.Cancel);
    }

    private async Task<ApplyResult> EndAsync(ApplyResult verdict, DeltaHead head)
    {
        if (verdict is ApplyResult.Impossible)
            return verdict;
        if (change.BaseVersion < 0)
            await new StateLocator(state).BindAsync(head.TableId!);
        if (
            change.Table is TableName name
            && (change.SeenEntry is null || !DeltaCatalog.IsCurrent(change.SeenEntry, head))
        )
            await DeltaCatalog.RegisterAsync(state, name, change.IsManaged);
        return verdict;
    }

    private GlueletException Lost(long version) =>
        new(
            Printable.Escape(
                $"{_log.PathOf(version)} has been deleted, "
                    + $"so it is not known whether the run {record.Run} reached the log. "
                    + $"Restore it, or delete {state.MarkerFolder}{record.Run} and "
                    + $"{state.StagingFolder(record.Run)} to go on, perhaps without that run's rows."
            )
        );
}
