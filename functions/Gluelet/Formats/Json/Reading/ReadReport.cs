using Gluelet.Formats.Json.Decoding;
using Gluelet.Types;

namespace Gluelet.Formats.Json.Reading;

/// <summary>
/// Adds up one pass, chunk by chunk and in order, and words its warnings and failures with their lines.
/// </summary>
internal sealed class ReadReport(JsonOptions options, ReadRequest request) : IDisposable
{
    private readonly Dictionary<int, SourceFailure> _failures = [];
    private readonly Dictionary<int, SourceFailure> _provisional = [];
    private readonly List<SourceFailure> _missed = [];
    private readonly ReadWarnings _warnings = new();
    private readonly BadRecordLog? _badRecords = BadRecordLog.For(options.Records, request);
    private RecordCounts _counts;
    private Progress _current = new(-1);

    public bool HasCertainFailure => _failures.Count > 0;

    public bool HasFailures => _failures.Count + _provisional.Count > 0;

    public bool HasFailed(int source) => _failures.ContainsKey(source);

    public void Add(ChunkWork work, ChunkOutcome outcome)
    {
        Follow(work);
        if (outcome.Failure is not null)
            Fail(work, outcome.Failure);
        _counts += outcome.Counts;
        _current.HasReadable |= outcome.HasReadable;
        _current.FileHasReadable |= outcome.HasReadable;
        _current.HasMatch |= outcome.HasMatch;
        _current.FileHasMatch |= outcome.HasMatch;
        _current.HasRows |= outcome.Counts.Rows > 0;
        _current.FirstCorrupt ??= Locate(work, outcome.FirstCorrupt);
        _current.FirstMisfit ??= Locate(work, outcome.FirstMisfit);
        _badRecords?.Add(request.Sources[work.Source], outcome.BadRecords.Select(bad => (bad.Text, bad.Reason.Text)));
        _current.Lines += work.Lines;
        if (work.EndsFile && !HasFailed(work.Source))
            EndFile(work);
        if (work.EndsSource && !HasFailed(work.Source))
            EndSource(work);
    }

    public void Fail(ChunkWork work, GlueletException cause)
    {
        Follow(work);
        if (cause is not RecordException record)
            _failures[work.Source] = new(request.Sources[work.Source], work.Entry.Blame(cause));
        else
            (record.IsProvisional ? _provisional : _failures).TryAdd(
                work.Source,
                new(
                    request.Sources[work.Source],
                    work.Entry.Blame(new BadDataException(Locate(work, new(record.Position, record.Message))!))
                )
            );
    }

    public ReadResult Finish(StructType schema, bool trustsProvisional)
    {
        // A provisional failure comes first in its object.
        foreach ((int source, SourceFailure failure) in trustsProvisional ? _provisional : [])
            _failures[source] = failure;
        if (_failures.Count == 0)
            _badRecords?.Keep();
        return new(
            schema,
            _counts,
            [.. _failures.OrderBy(failure => failure.Key).Select(failure => failure.Value)],
            _warnings.ToList()
        )
        {
            Missed = _missed,
        };
    }

    public void Dispose() => _badRecords?.Dispose();

    private void Follow(ChunkWork work)
    {
        if (_current.Source != work.Source)
            _current = new(work.Source);
    }

    private void EndFile(ChunkWork work)
    {
        string path = work.Entry.In(request.Sources[work.Source].Path);
        if (_current.FirstCorrupt is not null && !_current.FileHasReadable && !options.MayBeAllCorrupt)
            Fail(
                work,
                new BadDataException($"it holds no readable record. The first fault is on {_current.FirstCorrupt}")
            );
        _warnings.AddFaults(path, _current.FirstCorrupt, _current.FirstMisfit, options.Records);
        bool isOneOfSeveral = !work.EndsSource || _current.HasMatch;
        if (
            isOneOfSeveral
            && options.Path.Text is string jsonPath
            && _current is { FileHasReadable: true, FileHasMatch: false }
        )
            _warnings.Add(
                "entries with no match for jsonPath",
                path,
                $"jsonPath {Printable.Excerpt(jsonPath)} matches nothing in it"
            );
        _current = _current with
        {
            Lines = 0,
            FileHasReadable = false,
            FileHasMatch = false,
            FirstCorrupt = null,
            FirstMisfit = null,
        };
    }

    private void EndSource(ChunkWork work)
    {
        string path = request.Sources[work.Source].Path;
        if (options.Path.Text is not string jsonPath || !_current.HasReadable || _current.HasMatch)
            return;
        string noMatch =
            $"jsonPath {Printable.Excerpt(jsonPath)} matches nothing, so the object adds "
            + (
                _current.HasRows
                    ? "only its corrupt records. To read it again once the path is mended, run gluelet bookmark forget"
                    : "no rows"
            );
        _warnings.Add("no match for jsonPath", path, noMatch);
        if (!options.Path.HasFilter && !_current.HasRows)
            _missed.Add(new(request.Sources[work.Source], new BadDataException(noMatch)));
    }

    private string? Locate(ChunkWork work, Remark? remark) =>
        remark is null ? null : $"line {_current.Lines + work.Chunk.LinesBefore(remark.Position) + 1}: {remark.Text}";

    private sealed record Progress(int Source)
    {
        public long Lines { get; set; }

        public bool HasReadable { get; set; }

        /// <summary>In an archive, of the entry that is being read, as are the lines and the first faults.</summary>
        public bool FileHasReadable { get; set; }

        public bool HasMatch { get; set; }

        public bool FileHasMatch { get; set; }

        /// <summary>Whether it gave a row, if only a corrupt one.</summary>
        public bool HasRows { get; set; }

        public string? FirstCorrupt { get; set; }

        public string? FirstMisfit { get; set; }
    }
}
