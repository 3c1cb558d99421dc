using Gluelet.Formats;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Commits;

/// <summary>What one run of a job did. The counts cover only what it committed.</summary>
internal sealed record RunResult(string Job)
{
    public long ObjectsRead { get; init; }

    /// <summary>Objects that the bookmark already held.</summary>
    public long ObjectsSkipped { get; init; }

    public long BytesRead { get; init; }

    public RecordCounts Records { get; init; }

    public long FilesWritten { get; init; }

    public long BytesWritten { get; init; }

    public long PartitionsWritten { get; init; }

    /// <summary>The table's columns and partition keys afterwards, if the run wrote rows.</summary>
    public StructType? Schema { get; init; }

    /// <summary>The rows that Relationalize gave to each child table.</summary>
    public IReadOnlyList<KeyValuePair<string, long>> ChildRows { get; init; } = [];

    /// <summary>Objects that could not be read. They added no rows, and held back no other object.</summary>
    public IReadOnlyList<SourceFailure> Failures { get; init; } = [];

    /// <summary>Objects left for a later run, by a deadline or a bound.</summary>
    public IReadOnlyList<Split> Deferred { get; init; } = [];

    /// <summary>
    /// Whether the run stopped before the end of its listing, so that more may be left than is deferred.
    /// </summary>
    public bool IsCutShort { get; init; }

    /// <summary>Says that work is left run after run. Whoever hosts the job must make a person see it.</summary>
    public string? Alarm { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];
}
