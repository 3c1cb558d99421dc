using Gluelet.Commits;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Jobs.Sinks;

/// <summary>Stages files in a temporary folder, from which they are never published.</summary>
internal class ScratchStaging : IStaging
{
    private readonly TableState _state;

    /// <summary>It only names files, and never writes.</summary>
    private readonly Attempt _attempt;

    /// <param name="parent">Null for the system's temporary folder.</param>
    public ScratchStaging(TableState state, string? parent = null)
    {
        (_state, _attempt) = (state, new(state, job: ""));
        Folder = $"{parent ?? StorePath.ResolveFolder(Path.GetTempPath(), StorePath.WorkingFolder)}gluelet-{Run}/";
    }

    public string Run => _attempt.Run;

    public string Folder { get; }

    public void Check(IReadOnlyList<StagedFile> files) =>
        _attempt.Name([.. files.Select(file => file with { Path = _attempt.StagingFolder })]);

    public virtual Task<CommitResult> CommitAsync(JobProgress progress, StructType? basis, Conversion conversion) =>
        throw new InvalidOperationException("A trial is never committed.");

    public async ValueTask DisposeAsync()
    {
        await _state.Uncancelled.DeleteAsync(await _state.Uncancelled.ListPathsAsync(Folder));
        GC.SuppressFinalize(this);
    }
}
