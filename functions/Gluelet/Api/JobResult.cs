using Gluelet.Commits;
using Gluelet.Jobs;

namespace Gluelet;

/// <summary>What a run committed. For a job with several targets, each count is their sum.</summary>
public sealed class JobResult
{
    private readonly RunResult[] _runs;

    internal JobResult(Job job, RunResult run) => (_runs, Warnings) = ([run], [.. job.Warnings.Union(run.Warnings)]);

    internal JobResult(IReadOnlyList<JobResult> targets)
    {
        _runs = [.. targets.SelectMany(target => target._runs)];
        Warnings = [.. targets.SelectMany(target => target.Warnings).Distinct()];
    }

    /// <summary>The source objects that were read.</summary>
    public long Objects => _runs.Sum(run => run.ObjectsRead);

    /// <summary>The source objects that the bookmark already held.</summary>
    public long SkippedObjects => _runs.Sum(run => run.ObjectsSkipped);

    /// <summary>The rows written, corrupt and rescued ones among them.</summary>
    public long Rows => _runs.Sum(run => run.Records.Rows);

    /// <summary>The rows that fill <c>_corrupt_record</c>.</summary>
    public long CorruptRows => _runs.Sum(run => run.Records.Corrupt);

    /// <summary>The rows that fill <c>_rescued_data</c>.</summary>
    public long RescuedRows => _runs.Sum(run => run.Records.Rescued);

    /// <summary>The records that the job's mode dropped.</summary>
    public long DroppedRecords => _runs.Sum(run => run.Records.Dropped);

    /// <summary>The data files written.</summary>
    public long Files => _runs.Sum(run => run.FilesWritten);

    /// <summary>What the command line would print as warnings.</summary>
    public IReadOnlyList<string> Warnings { get; }
}
