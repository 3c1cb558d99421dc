using Gluelet.Formats;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Jobs.Running;

/// <summary>Adds up a <see cref="RunResult"/>.</summary>
internal sealed class RunTally(Job job)
{
    private readonly List<SourceFailure> _failures = [];
    private readonly List<SourceFailure> _badObjects = [];
    private readonly List<StoredObject> _deferred = [];
    private readonly List<string> _warnings = [];
    private readonly HashSet<string> _partitions = [];
    private readonly HashSet<string> _ended = [];
    private IReadOnlyList<string>? _unmatched;
    private RunResult _counts = new(job.Name);

    public IReadOnlyList<SourceFailure> Failures => _failures;

    /// <summary>The objects whose content is at fault, whether or not the job ignores them.</summary>
    public IReadOnlyList<SourceFailure> BadObjects => _badObjects;

    public void Skip(int objects) => _counts = _counts with { ObjectsSkipped = _counts.ObjectsSkipped + objects };

    public void Defer(IEnumerable<StoredObject> sources) => _deferred.AddRange(sources);

    public void Warn(string warning) => _warnings.Add(warning);

    public void Fail(SourceFailure failure)
    {
        if (!_ended.Add(failure.Source.Id))
            return;
        bool isBad = failure.Cause is not ObjectChangedException;
        if (isBad)
            _badObjects.Add(failure);
        if (isBad && job.Source.IgnoresCorruptFiles)
            Warn($"Ignored {failure.Message}");
        else
            _failures.Add(failure);
    }

    public void Commit(IReadOnlyList<StoredObject> sources, Conversion conversion, StructType? schema)
    {
        _partitions.UnionWith(conversion.Files.Select(file => file.Folder).Where(folder => folder.Length > 0));
        _warnings.AddRange(conversion.Read.Warnings.Except(conversion.Read.Unmatched));
        if (conversion.Read.Counts.Rows + conversion.Read.Unmatched.Count > 0)
            _unmatched = [.. (_unmatched ?? conversion.Read.Unmatched).Intersect(conversion.Read.Unmatched)];
        _counts = _counts with
        {
            ObjectsRead = _counts.ObjectsRead + sources.Count,
            BytesRead = _counts.BytesRead + sources.Sum(source => source.Size),
            Records = _counts.Records + conversion.Read.Counts,
            FilesWritten = _counts.FilesWritten + conversion.Files.Count,
            BytesWritten = _counts.BytesWritten + conversion.Files.Sum(file => file.Bytes),
            Schema = schema ?? _counts.Schema,
        };
    }

    public RunResult ToResult() =>
        _counts with
        {
            PartitionsWritten = _partitions.Count,
            Failures = _failures,
            Deferred = _deferred,
            Warnings = [.. _warnings.Distinct(), .. _unmatched ?? []],
        };
}
