using System.Collections.Concurrent;
using Gluelet.Columns;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Formats.Parquet;
using Gluelet.Formats.Parquet.Merging;
using Gluelet.Storage;
using Gluelet.Tables.Writing;
using Gluelet.Types;

namespace Gluelet.Tables.Maintenance;

/// <summary>Adds the rows of small files to a writer by <see cref="OwnFileReader"/>, on all cores.</summary>
/// <param name="earlier">What the writer holds already.</param>
internal sealed class SmallFileCopy(ReadRequest request, TimestampUnit unit, TableWriter writer, ReadResult earlier)
{
    private readonly SourceOpener _opener = request.OpenSources();
    private readonly ConcurrentStack<ByteBuffer> _spareBuffers = [];
    private StructType _schema = earlier.Schema;
    private long _rows = earlier.Counts.Rows;
    private int _next;
    private volatile bool _isDeclined;

    /// <summary>Null if a file needs the general reader, or lacks a column of an earlier one. The writer is then spoilt.</summary>
    public ReadResult? TryRun()
    {
        new OrderedPipeline<FileWork>(
            request.Budget.Workers,
            () => new Worker(this, new(unit, request.Cancel)),
            request.Cancel
        ).Run();
        return _isDeclined ? null : new(_schema, new(_rows, 0, 0, 0), [], earlier.Warnings);
    }

    private FileWork? Take()
    {
        if (_isDeclined || _next == request.Sources.Count)
            return null;
        FileWork work = new(_spareBuffers.TryPop(out ByteBuffer? spare) ? spare : new(), new(_spareBuffers));
        try
        {
            using Stream content = _opener.Open(_next);
            content.ReadExactly(work.Content.Reset<byte>((int)request.Sources[_next++].Size));
            return work;
        }
        catch (Exception failure) when (failure is BadDataException or ObjectChangedException or EndOfStreamException)
        {
            _isDeclined = true;
            return null;
        }
    }

    private void Deliver(FileWork work)
    {
        work.Content.Clear();
        _spareBuffers.Push(work.Content);
        if (_isDeclined || work.Schema is null || !writer.TrySetSchema(work.Schema))
        {
            _isDeclined = true;
            return;
        }

        _schema = work.Schema;
        _rows += work.Rows.Parts.Sum(part => (long)part.Rows);
        writer.Append(work.Rows);
    }

    private sealed record FileWork(ByteBuffer Content, PartitionedRows Rows)
    {
        public StructType? Schema { get; set; }
    }

    private sealed class Worker(SmallFileCopy copy, OwnFileReader reader) : IPipelineWorker<FileWork>
    {
        public FileWork? Take() => copy.Take();

        public void Process(FileWork item) =>
            item.Schema = reader.TryRead(item.Content.Memory, item.Rows.Buffer, (bytes, rows) =>
                item.Rows.Parts.Add(("", 0, bytes, rows))
            );

        public void Deliver(FileWork item) => copy.Deliver(item);
    }
}
