using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using Gluelet.Columns;
using Gluelet.Compression;
using Gluelet.Compression.Entries;
using Gluelet.Execution;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Formats.Csv.Reading;

/// <summary>
/// One pass over the sources. Once a column's type changes under rows already given, it only goes on to learn the rest.
/// </summary>
internal sealed partial class CsvPass(
    CsvReadOptions options,
    ReadRequest request,
    SourceOpener opener,
    CsvPlan firstPlan,
    ColumnAdvice columnAdvice,
    IRowSink sink
) : IDisposable
{
    private readonly ConcurrentBag<CsvChunk> _spareChunks = [];
    private readonly ConcurrentDictionary<int, SourceFailure> _failures = [];
    private readonly ConcurrentDictionary<CsvChunk, Origin> _origins = [];
    private readonly List<Advice> _advice = [];
    private readonly ByteBuffer _buffer = new();
    private readonly ReadWarnings _warnings = new();
    private readonly BadRecordLog? _badRecords = BadRecordLog.For(options.Records, request);
    private volatile CsvPlan _plan = firstPlan;
    private volatile bool _needsRestart;
    private Unpacker? _files;
    private CsvObjectReader? _reader;
    private int _reading = -1;
    private RecordCounts _counts;
    private (int Source, bool HasReadable, string? Malformed, string? Misfit) _current = (-1, false, null, null);

    public CsvPlan Plan => _plan;

    private bool KeepsRows => !_needsRestart && _failures.IsEmpty;

    /// <summary>Null if another pass is needed.</summary>
    public ReadResult? Run()
    {
        sink.TrySetSchema(_plan.Schema);
        new OrderedPipeline<CsvChunk>(
            request.Budget.Workers,
            () => new Worker(this, new(options, sink.CreateEncoder())),
            request.Cancel
        ).Run();
        if (_needsRestart && _failures.IsEmpty)
            return null;
        if (_failures.IsEmpty)
            _badRecords?.Keep();
        if (_counts.Rows > 0)
            columnAdvice.AddTo(_warnings, _plan);
        return new(
            _plan.Schema,
            _counts,
            [.. _failures.OrderBy(failure => failure.Key).Select(failure => failure.Value)],
            _warnings.ToList()
        );
    }

    public void Dispose()
    {
        Close();
        _badRecords?.Dispose();
    }

    private static void Guard(CsvChunk chunk, Action step)
    {
        try
        {
            if (chunk.Failure is null)
                step();
        }
        catch (GlueletException failure) when (failure is BadDataException or ObjectChangedException)
        {
            chunk.Failure = failure;
        }
    }

    private CsvChunk? Take()
    {
        if (_failures.ContainsKey(_reading))
            Close();
        if (_files is null && ++_reading >= request.Sources.Count)
            return null;
        CsvChunk chunk = _spareChunks.TryTake(out CsvChunk? spare) ? spare : new();
        chunk.Clear();
        chunk.Source = _reading;
        Guard(chunk, () => Read(chunk));
        if (chunk.Failure is not null)
        {
            _origins[chunk] = new(_files?.Name ?? default, []);
            Close();
        }
        return chunk;
    }

    /// <summary>Each entry of an archive has a reader of its own, so to its chunks it is the source.</summary>
    private void Read(CsvChunk chunk)
    {
        bool hasFile = _files is not null;
        _files ??= new(
            opener.Open(_reading),
            UnpackOptions.For(request.Budget, options.Limits.ArchiveEntries, options.Encoding)
        );
        if (_reader is null)
        {
            // An archive without files reads as an empty object.
            Stream file = hasFile || _files.MoveNext() ? _files.Current : Stream.Null;
            _reader = new(
                TextEncodings.OpenAsUtf8(file, options.Encoding),
                OptionsFor(request.Sources[_reading]),
                _buffer
            );
            _reader.ReadHead(chunk, new(options, request.FolderColumns, _plan.TableHas));
        }
        _reader.Read(chunk, _plan.Columns.Length);
        _origins[chunk] = new(_files.Name, _reader.Warnings);
        if (!chunk.EndsSource)
            return;
        _reader.Dispose();
        _reader = null;
        if (!_files.MoveNext())
            Close();
    }

    private CsvReadOptions OptionsFor(Split source) =>
        SparksFile().IsMatch(source.Path)
            ? options with
            {
                Syntax = options.Syntax with { IsFromSpark = true },
            }
            : options;

    private void Close()
    {
        _reader?.Dispose();
        _files?.Dispose();
        (_reader, _files) = (null, null);
    }

    private void Process(CsvChunk chunk, CsvDecoder decoder) => Guard(chunk, () =>
        {
            CsvPlan plan = _plan;
            if (options.Lines is ILineCutter lines)
                lines.Cut(chunk);
            else if (chunk.Header.Separator is not [])
                CsvAdvice.OnRecords(chunk, chunk.Header.Separator, OptionsFor(request.Sources[chunk.Source]));
            decoder.InferTypes(chunk, plan);
            if (plan.With(chunk) == plan)
                chunk.Outcome = decoder.Decode(chunk, plan, request.Sources[chunk.Source], KeepsRows);
        });

    private void Deliver(CsvChunk chunk, CsvDecoder decoder)
    {
        if (!_failures.ContainsKey(chunk.Source))
        {
            Split source = request.Sources[chunk.Source];
            Guard(chunk, () =>
            {
                columnAdvice.Note(chunk, _plan);
                Adopt(_plan.With(chunk));
                while (chunk.Outcome is not { Missing: null } || !ReferenceEquals(chunk.Outcome.Plan, _plan))
                {
                    if (chunk.Outcome?.Missing is CsvRole needed)
                        Adopt(_plan.With(needed));
                    chunk.Outcome = decoder.Decode(chunk, _plan, source, KeepsRows);
                }
            });
            if (chunk.Failure is null && KeepsRows && chunk.Outcome!.Rows is EncodedRows rows)
                sink.Append(rows);
            Guard(chunk, () => Report(chunk, chunk.Outcome!, source));
            if (chunk.Failure is not null)
                _failures[chunk.Source] = new(source, _origins[chunk].Entry.Blame(chunk.Failure));
        }
        _spareChunks.Add(chunk);
    }

    private void Adopt(CsvPlan next)
    {
        if (KeepsRows && !next.Schema.Equals(_plan.Schema))
            _needsRestart =
                (_counts.Rows > 0 && !SchemaGrowth.Contains(next.Schema, _plan.Schema))
                || !sink.TrySetSchema(next.Schema);
        _plan = next;
    }

    private void Report(CsvChunk chunk, CsvOutcome outcome, Split source)
    {
        if (_current.Source != chunk.Source)
        {
            _current = (chunk.Source, false, null, null);
            _advice.Clear();
        }
        _advice.AddRange(chunk.Advice.FindAll(advice => _advice.TrueForAll(earlier => earlier.Kind != advice.Kind)));
        _current = (
            chunk.Source,
            _current.HasReadable || outcome.HasReadable,
            _current.Malformed ?? outcome.FirstMalformed,
            _current.Misfit ?? outcome.FirstMisfit
        );
        _counts += outcome.Counts;
        _badRecords?.Add(source, outcome.BadRecords);
        if (!chunk.EndsSource)
            return;

        if (_current is { HasReadable: false, Malformed: string first })
            throw new BadDataException($"it holds no readable record. The first fault is on {first}");
        Origin origin = _origins[chunk];
        string path = origin.Entry.In(source.Path);
        foreach ((string kind, string text) in origin.HeadWarnings.Concat(_advice))
            _warnings.Add(kind, path, text);
        _warnings.AddFaults(path, _current.Malformed, _current.Misfit, options.Records);
        _current = (chunk.Source, false, null, null);
        _advice.Clear();
    }

    [GeneratedRegex(@"/part-[0-9]+-[^/]*[-.]c[0-9]{3}\.csv[^/]*$")]
    private static partial Regex SparksFile();

    /// <summary>The file that a chunk was cut from.</summary>
    private sealed record Origin(EntryName Entry, List<Advice> HeadWarnings);

    private sealed class Worker(CsvPass pass, CsvDecoder decoder) : IPipelineWorker<CsvChunk>
    {
        public CsvChunk? Take() => pass.Take();

        public bool IsLarge(CsvChunk item) => item.Text.IsLarge;

        public void Process(CsvChunk item) => pass.Process(item, decoder);

        public void Deliver(CsvChunk item) => pass.Deliver(item, decoder);
    }
}
