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

    private readonly TableWriter _writer;

    public StagedRows(ScratchFolder scratch, MemoryBudget budget, CancellationToken cancel)
    {
        string folder = scratch.NewPath() + "/";
        Target target = new(
            folder,
            [],
            new ParquetFormat(
                new(
                    Environment.GetEnvironmentVariable("XRAW") is null
                        ? CompressionCodec.SNAPPY
                        : CompressionCodec.UNCOMPRESSED,
                    UsesDictionaries: true,
                    GroupBytes,
                    PageBytes: 1 << 20
                )
            )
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
        if (GC.GetTotalMemory(forceFullCollection: false) > 4 * GroupBytes)
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }
}
