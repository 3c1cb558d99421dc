using Gluelet.Execution;

namespace Gluelet.Commits;

/// <summary>
/// Carries out a commit. Every step may be repeated, by several runs at once, and by one that wakes up long after the
/// others are done.
/// </summary>
internal sealed class Finisher(TableState state, CommitRecord record)
{
    /// <summary>
    /// The run that has just committed knows that no file is published yet, which spares a request for each.
    /// </summary>
    public bool IsOwnRun { get; init; }

    private string MarkerPath => state.MarkerFolder + record.Run;

    /// <exception cref="GlueletException">
    /// Another engine changed the table first, so the run is now aborted.
    /// </exception>
    public async Task FinishAsync()
    {
        await Concurrently.ForEachAsync(record.Change.Added, PublishAsync);
        await state.Store.FlushAsync([.. record.Change.Added.Select(file => state.Folder + file.Path)]);
        if (await record.Change.ApplyAsync(state, record) is ApplyResult.Impossible impossible)
            throw await CallOffAsync(impossible.Reason);

        if (record.Change.IsRewrite)
            await FinishRewriteAsync();
        else if (record.Progress.Cursor is Cursor cursor)
            await new CursorFile(state, record.Job).AdvanceAsync(cursor);

        // A batch of deletes may be done in part. Recovery looks for staged files as well as markers, so either will
        // do.
        await state.DeleteAsync([.. record.Change.Added.Select(StagedPath), MarkerPath]);
    }

    private string StagedPath(AddedFile file) => state.StagedPath(record.Run, file);

    private async Task PublishAsync(AddedFile file)
    {
        string path = state.Folder + file.Path;

        // Replacing a file, even with itself, fails a query that is reading it.
        if (!IsOwnRun && await ExistsAsync(path))
            return;
        if (await state.Store.TryPublishAsync(StagedPath(file), path, state.Cancel) || await ExistsAsync(path))
            return;

        // Both are rightly gone if the commit was finished and a later rewrite removed the file, or if it was called
        // off.
        if (await ExistsAsync(MarkerPath) && await state.ReadRecordAsync(record.Run) is not AbortRecord)
        {
            throw new GlueletException(
                Printable.Escape(
                    $"{path} was committed, but both it and {StagedPath(file)} have been deleted. "
                        + $"Restore either, or delete {MarkerPath} to go on without its rows."
                )
            );
        }
    }

    private async Task<bool> ExistsAsync(string path) => await state.Store.StatAsync(path, state.Cancel) is not null;

    private async Task<GlueletException> CallOffAsync(string reason)
    {
        await state.RevokeAsync(record.Run);
        await state.DeleteAsync([.. record.Change.Added.Select(file => state.Folder + file.Path)]);
        return new(
            Printable.Escape(
                $"{reason} while a commit was under way, so that commit was called off. "
                    + "Nothing is lost: run the job again."
            )
        );
    }

    private async Task FinishRewriteAsync()
    {
        if (!await state.HoldsLockAsync(record.Run))
            return;
        await record.Change.ApplyUnderLockAsync(state, record);
        string[] sources = [.. record.Progress.Sources.Select(source => source.Id)];
        bool[] wereFree = await state.TryClaimAllAsync(record.Job, sources, record.Run);
        await Concurrently.ForEachAsync([.. sources.Where((_, i) => !wereFree[i])], TakeOverAsync);
        if (record.Progress.Cursor is Cursor cursor)
            await new CursorFile(state, record.Job).ReplaceAsync(record.Run, cursor);
        await state.ReleaseLockAsync(record.Run);
    }

    /// <summary>
    /// Every other run was decided before the rewrite committed, so only an aborted one's claim gives way.
    /// </summary>
    private async Task TakeOverAsync(string source)
    {
        Claim? held;
        do
        {
            held = await state.ReadClaimAsync(record.Job, source);
            if (held is not null && await state.ReadRecordAsync(held.Run) is not AbortRecord)
                return;
        } while (!await state.TryClaimAsync(record.Job, source, record.Run, held));
    }
}
