using Gluelet.Columns;
using Gluelet.Execution;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Formats.Typed;

/// <summary>
/// Reads files that state their own types, in one pass while each only adds fields to those before it. Otherwise the
/// rest of the pass only gathers schemas, and a second pass reads the rows. One thread at a time decodes, while the
/// others encode what was decoded before.
/// </summary>
/// <param name="title">The format, as messages name it.</param>
/// <param name="open">Gets the split's index among the request's sources. What it returns owns the content.</param>
internal sealed class TypedRead(
    string title,
    Func<int, ITypedFile> open,
    TypedOptions options,
    ReadRequest request,
    IRowSink sink
)
{
    private readonly MergedSchema _merged = new(options, request);
    private readonly OrderedDictionary<Split, SourceFailure> _failures = [];

    /// <summary>The schema that the sink has, or is to get in the next pass.</summary>
    private StructType _schema = StructType.Empty;
    private ITypedFile? _file;
    private int _reading;
    private long _rows;
    private string? _warning;
    private bool _hasRescueColumn;
    private bool _needsRescueColumn;
    private volatile bool _needsRestart;
    private volatile bool _hasFailed;

    /// <summary>One for a reader whose batches lie in buffers of its own.</summary>
    public int Threads { get; init; } = request.Budget.Workers;

    public ReadResult Run()
    {
        RunPass();
        while (_needsRestart && !_hasFailed)
        {
            if (_needsRescueColumn)
                _merged.Add(new([new(new RecordOptions().RescuedColumn, DataType.String)]));
            sink.Reset();
            sink.TrySetSchema(_schema = _merged.Columns);
            (_hasRescueColumn, _needsRestart, _rows) = (_needsRescueColumn, false, 0);
            RunPass();
        }

        return new(_schema, new(_rows, 0, 0, 0), [.. _failures.Values], _warning is null ? [] : [_warning]);
    }

    private void RunPass()
    {
        _reading = -1;
        try
        {
            new OrderedPipeline<Part>(
                Threads,
                () => new Worker(this, new(options.Limits, request), sink.CreateEncoder()),
                request.Cancel
            ).Run();
        }
        finally
        {
            Close();
        }
    }

    private Part? Take(BatchBuilder builder)
    {
        while (_file is null && ++_reading < request.Sources.Count && request.Sources[_reading].IsEmpty) { }
        if (_reading >= request.Sources.Count)
            return null;

        Part part = new(request.Sources[_reading]);
        Guard(part, () =>
        {
            if (_file is null)
                _merged.Add((_file = open(_reading)).Schema);

            // After a failure the rows are lost, but each damaged object must still be found.
            part.Batch = _needsRestart ? null : _file.Read(builder, _merged.Columns);
        });
        part.Schema = _merged.Columns;
        part.IsLarge = builder.IsLarge;
        if (part.Batch is null)
            Close();
        return part;
    }

    private void Process(Part part, IRowEncoder encoder)
    {
        if (part.Batch is null || _hasFailed || _needsRestart)
            return;
        Guard(part, () =>
        {
            Batch own = part.Batch with { SourcePath = part.Source.Path };
            part.Cast = own.Schema.Equals(part.Schema)
                ? new(own, Warning: null)
                : request.Caster(own, part.Schema, request, _hasRescueColumn);
            part.Rows = part.Cast.Rows is Batch rows ? encoder.Encode(rows) : null;
        });
    }

    private void Deliver(Part part)
    {
        Adopt(part.Schema);
        if (part.Cast is { Rows: null })
            (_needsRescueColumn, _needsRestart) = (true, true);
        if (part.Rows is not null && !_needsRestart && !_hasFailed)
        {
            Guard(part, () => sink.Append(part.Rows));
            _rows += part.Batch!.Length;
            _warning ??= part.Cast!.Warning;
        }

        if (part.Failure is null)
            return;
        _failures.TryAdd(part.Source, new(part.Source, part.Failure));
        _hasFailed = true;
    }

    private void Adopt(StructType schema)
    {
        if (schema.Equals(_schema))
            return;
        if (!_needsRestart && !_hasFailed)
            _needsRestart = (_rows > 0 && !SchemaGrowth.HasSameTypes(_schema, schema)) || !sink.TrySetSchema(schema);
        _schema = schema;
    }

    private void Guard(Part part, Action step)
    {
        try
        {
            step();
        }
        catch (InvalidDataException damage)
        {
            part.Failure = new BadDataException($"it cannot be read as {title}: {damage.Message}", damage);
        }
        catch (GlueletException failure) when (failure is BadDataException or ObjectChangedException)
        {
            part.Failure = failure;
        }
    }

    private void Close()
    {
        _file?.Dispose();
        _file = null;
    }

    /// <summary>Rows of a file, or its end.</summary>
    private sealed class Part(Split source)
    {
        public Split Source => source;

        /// <summary>Of all the files up to its own.</summary>
        public StructType Schema { get; set; } = StructType.Empty;

        public Batch? Batch { get; set; }

        public bool IsLarge { get; set; }

        public CastRows? Cast { get; set; }

        public EncodedRows? Rows { get; set; }

        public GlueletException? Failure { get; set; }
    }

    private sealed class Worker(TypedRead read, BatchBuilder builder, IRowEncoder encoder) : IPipelineWorker<Part>
    {
        public Part? Take() => read.Take(builder);

        public bool IsLarge(Part item) => item.IsLarge;

        public void Process(Part item) => read.Process(item, encoder);

        public void Deliver(Part item) => read.Deliver(item);
    }
}
