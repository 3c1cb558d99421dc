using Gluelet.Storage;

namespace Gluelet.Commits;

/// <summary>
/// Keeps the <see cref="Backlog"/> of a job, or of a compaction. No promise rests on it, so a lost race is no matter.
/// </summary>
internal sealed class BacklogFile(TableState state, string path, StateFile? stored)
{
    public Backlog Content { get; } = stored?.As(Backlog.Read) ?? Backlog.None;

    public static async Task<BacklogFile> ReadAsync(TableState state, string job) =>
        new(state, state.BacklogPath(job), await state.ReadAsync(state.BacklogPath(job)));

    public Task SaveAsync(Backlog next)
    {
        if (next == Content)
            return Task.CompletedTask;
        return next == Backlog.None
            ? state.DeleteAsync([path])
            : state.TryWriteAsync(path, next.ToJson(), stored?.Version);
    }
}
