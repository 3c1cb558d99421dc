using Gluelet.Storage;

namespace Gluelet.Commits;

/// <summary>
/// The copy of a job's latest committed <see cref="Cursor"/>, which spares a search through the records.
/// </summary>
internal sealed class CursorFile(TableState state, string job)
{
    private string Path => state.CursorPath(job);

    public async Task<Cursor?> ReadAsync() => (await state.ReadAsync(Path))?.As(Cursor.Read);

    /// <summary>Starts a new epoch, unless the cursor is no longer the one that the caller saw.</summary>
    public async Task TryRestartAsync(Cursor? seen, Cursor start)
    {
        StateFile? file = await state.ReadAsync(Path);
        Cursor? stored = file?.As(Cursor.Read);
        if ((stored is null, stored?.Epoch) == (seen is null, seen?.Epoch))
            await state.TryWriteAsync(Path, (start with { Epoch = RunId.New(state.Now) }).ToJson(), file?.Version);
    }

    /// <summary>Does nothing if the cursor is further on already, or in another epoch.</summary>
    public async Task AdvanceAsync(Cursor next)
    {
        while (await state.ReadAsync(Path) is StateFile file)
        {
            Cursor stored = file.As(Cursor.Read);
            if (
                stored.Epoch != next.Epoch
                || stored.Step >= next.Step
                || await state.TryWriteAsync(Path, next.ToJson(), file.Version)
            )
                return;
        }
    }

    /// <summary>Sets the cursor of a committed rewrite, unless that has released the lock.</summary>
    public async Task ReplaceAsync(string run, Cursor next)
    {
        while (true)
        {
            // The lock is checked after the read, so a write that comes too late fails on the version.
            StateFile? file = await state.ReadAsync(Path);
            if (file?.As(Cursor.Read).Epoch == run || !await state.HoldsLockAsync(run))
                return;
            await state.TryWriteAsync(Path, (next with { Epoch = run }).ToJson(), file?.Version);
        }
    }
}
