using Gluelet.Commits;
using Gluelet.Jobs;

namespace Gluelet;

/// <summary>What a run committed.</summary>
public sealed class JobResult
{
    private readonly RunResult _run;

    internal JobResult(Job job, RunResult run) => (_run, Warnings) = (run, [.. job.Warnings.Union(run.Warnings)]);

    /// <summary>The source objects that were read.</summary>
    public long Objects => _run.ObjectsRead;

    /// <summary>The source objects that the bookmark already held.</summary>
    public long SkippedObjects => _run.ObjectsSkipped;

    /// <summary>The rows written, corrupt and rescued ones among them.</summary>
    public long Rows => _run.Records.Rows;

    /// <summary>The rows that fill <c>_corrupt_record</c>.</summary>
    public long CorruptRows => _run.Records.Corrupt;

    /// <summary>The rows that fill <c>_rescued_data</c>.</summary>
    public long RescuedRows => _run.Records.Rescued;

    /// <summary>The records that the job's mode dropped.</summary>
    public long DroppedRecords => _run.Records.Dropped;

    /// <summary>The data files written.</summary>
    public long Files => _run.FilesWritten;

    /// <summary>What the command line would print as warnings.</summary>
    public IReadOnlyList<string> Warnings { get; }
}
