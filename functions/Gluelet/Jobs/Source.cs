using Gluelet.Formats;
using Gluelet.Formats.Json;
using Gluelet.Jobs.Delta;
using Gluelet.Sources.Table;

namespace Gluelet.Jobs;

/// <summary>What a job reads.</summary>
internal sealed record Source(ISourceSelection Selection, ISourceFormat Format)
{
    /// <summary>False when <c>groupFiles</c> is <c>none</c>: each object is then a commit of its own.</summary>
    public bool GroupsFiles { get; init; } = true;

    public long? GroupBytes { get; init; }

    public long? BoundedFiles { get; init; }

    public long? BoundedBytes { get; init; }

    /// <summary>An object that cannot be read is then a warning, not a failure. It still adds no rows.</summary>
    public bool IgnoresCorruptFiles { get; init; }

    public bool FailsFast { get; init; }

    /// <summary>How to read the records of a stream. Null if the source is not JSON, or is a table.</summary>
    public JsonOptions? Json { get; init; }

    /// <summary>Null for other formats, and for a catalog table until it is prepared.</summary>
    public DeltaSource? Delta => Format as DeltaSource ?? (Format as TableSource)?.Delta;

    /// <summary>Looks a catalog table up afresh. A source of paths needs nothing.</summary>
    public async Task PrepareAsync(JobEnvironment environment, CancellationToken cancel)
    {
        if (Selection is TableSource table)
            await table.RefreshAsync(environment, cancel);
        Delta?.Prepare(environment);
    }
}
