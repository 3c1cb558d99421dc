using Gluelet.Formats;
using Gluelet.Formats.Folders;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Commits;

/// <summary>Adds up a <see cref="RunResult"/>.</summary>
internal sealed class RunTally(string job, bool ignoresCorruptFiles)
{
    private const int ManyPartitions = 1000;

    private readonly List<SourceFailure> _failures = [];
    private readonly List<SourceFailure> _badObjects = [];
    private readonly List<Split> _deferred = [];
    private readonly List<string> _warnings = [];
    private readonly HashSet<string> _partitions = [];
    private readonly HashSet<string> _ended = [];
    private readonly SortedDictionary<string, long> _childRows = new(StringComparer.Ordinal);
    private IReadOnlyList<string>? _unmatched;
    private RunResult _counts = new(job);

    public IReadOnlyList<SourceFailure> Failures => _failures;

    public bool HasCommitted { get; private set; }

    public Split? FirstOutOfTime { get; private set; }

    /// <summary>The objects whose content is at fault, whether or not the job ignores them.</summary>
    public IReadOnlyList<SourceFailure> BadObjects => _badObjects;

    public void Skip(int objects) => _counts = _counts with { ObjectsSkipped = _counts.ObjectsSkipped + objects };

    /// <summary>Leaves splits for a later run, because a bound says so.</summary>
    public void HoldBack(IEnumerable<Split> sources) => _deferred.AddRange(sources);

    /// <summary>Leaves splits for a later run, because time has run out.</summary>
    public void Defer(IReadOnlyList<Split> sources)
    {
        FirstOutOfTime ??= sources.Count > 0 ? sources[0] : null;
        _deferred.AddRange(sources);
    }

    public void CutShort() => _counts = _counts with { IsCutShort = true };

    public void RingAlarm(string? reason) => _counts = _counts with { Alarm = reason };

    /// <summary>Forgets what a plan passed over, because the next one counts it again.</summary>
    public void ForgetPlan()
    {
        _counts = _counts with { ObjectsSkipped = 0 };
        _deferred.Clear();
        FirstOutOfTime = null;
    }

    public void AddChild(string table, long rows) => _childRows[table] = _childRows.GetValueOrDefault(table) + rows;

    public void Warn(string warning) => _warnings.Add(warning);

    public void Fail(SourceFailure failure)
    {
        if (!_ended.Add(failure.Source.Id))
            return;
        bool isBad = failure.Cause is not (ObjectChangedException or UnavailableException);
        if (isBad)
            _badObjects.Add(failure);
        if (isBad && ignoresCorruptFiles)
            Warn($"Ignored {failure.Message}");
        else
            _failures.Add(failure);
    }

    /// <summary>Takes an object that stays out of the bookmark without failing the run.</summary>
    public void Miss(SourceFailure missed)
    {
        if (_ended.Add(missed.Source.Id))
            _badObjects.Add(missed);
    }

    public void Commit(int objects, long bytes, ReadResult read, IReadOnlyList<StagedFile> files, StructType? schema)
    {
        HasCommitted = true;
        HashSet<string> partitions = [.. files.Select(file => file.Folder).Where(folder => folder.Length > 0)];
        _partitions.UnionWith(partitions);
        if (partitions.Count > ManyPartitions)
            Warn(TooManyPartitions(partitions.First()));
        _warnings.AddRange(read.Warnings.Except(read.Unmatched));
        if (read.Counts.Rows + read.Unmatched.Count > 0)
            _unmatched = [.. (_unmatched ?? read.Unmatched).Intersect(read.Unmatched)];
        _counts = _counts with
        {
            ObjectsRead = _counts.ObjectsRead + objects,
            BytesRead = _counts.BytesRead + bytes,
            Records = _counts.Records + read.Counts,
            FilesWritten = _counts.FilesWritten + files.Count,
            BytesWritten = _counts.BytesWritten + files.Sum(file => file.Bytes),
            Schema = schema ?? _counts.Schema,
        };
    }

    public RunResult ToResult() =>
        _counts with
        {
            PartitionsWritten = _partitions.Count,
            ChildRows = [.. _childRows],
            Failures = _failures,
            Deferred = _deferred,
            Warnings = [.. _warnings.Distinct(), .. _unmatched ?? []],
        };

    private static string TooManyPartitions(string folder) =>
        $"One commit wrote to more than {ManyPartitions:N0} partitions, by "
        + $"{Printable.Excerpt(string.Join(", ", FolderNames.Parse(folder).Select(value => value.Key)))}. Many small "
        + "files make queries slow. Choose partitionKeys with fewer values, such as a day from partition_columns.";
}
