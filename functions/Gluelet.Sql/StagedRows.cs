using Gluelet.Columns;
using Gluelet.Execution;
using Gluelet.Formats.Parquet;
using Gluelet.Sql.Native;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tables.Writing;
using Gluelet.Types;
using Parquet.Meta;

namespace Gluelet.Sql;

/// <summary>
/// Takes batches to DuckDB as temporary Parquet files. Unlike a table inside DuckDB, those take no memory however wide
/// or long they are, are encoded on all the reader's threads, and let the reader widen its schema or start again.
/// </summary>
internal sealed class StagedRows : IRowSink, IDisposable
{
    private const long GroupBytes = 8 * MemoryBudget.Megabyte;

    /// <summary>Few sources unpack to this many times their size.</summary>
    private const int AmpleRoom = 50;

    private readonly MemoryBudget _budget;
    private readonly TableWriter _writer;

    /// <param name="sourceBytes">The stored size of what the rows come from.</param>
    public StagedRows(ScratchFolder scratch, long sourceBytes, MemoryBudget budget, CancellationToken cancel)
    {
        // Compression takes a tenth of a step's time, and is of use only where the disk may run short.
        bool hasRoom = new DriveInfo(Path.GetTempPath()).AvailableFreeSpace / AmpleRoom > sourceBytes;
        _budget = budget;
        CompressionCodec codec = hasRoom ? CompressionCodec.UNCOMPRESSED : CompressionCodec.SNAPPY;
        string folder = scratch.NewPath() + "/";
        Target target = new(
            folder,
            [],
            new ParquetFormat(new(codec, UsesDictionaries: true, GroupBytes, PageBytes: 1 << 20))
        );
        _writer = new(target, new LocalStore { IsScratch = true }, folder, budget, cancel);
    }

    public StructType Schema { get; private set; } = StructType.Empty;

    /// <summary>In the order of their rows, once complete.</summary>
    public IReadOnlyList<string> Files { get; private set; } = [];

    public IRowEncoder CreateEncoder() => _writer.CreateEncoder();

    public void Append(EncodedRows rows) => _writer.Append(rows);

    public bool TrySetSchema(StructType schema)
    {
        if (!_writer.TrySetSchema(schema))
            return false;
        Schema = schema;
        return true;
    }

    public void Reset() => _writer.Reset();

    /// <summary>Ends the input, and gives the query that reads it back.</summary>
    public string Complete()
    {
        Files = [.. Task.Run(_writer.CompleteAsync).GetAwaiter().GetResult().Select(file => file.Path)];
        return Files.Count > 0
            ? $"FROM read_parquet({SqlText.List(Files)}, hive_partitioning = false)"
            : SqlText.NoRows(Schema);
    }

    public void Dispose()
    {
        Task.Run(() => _writer.DisposeAsync().AsTask()).GetAwaiter().GetResult();

        // DuckDB's memory is outside the collected heap, so the writer's blocks must go back to the system first.
        if (GC.GetTotalMemory(forceFullCollection: false) > _budget.Bytes / 8)
            Heap.GiveBack();
    }
}
