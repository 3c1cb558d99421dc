using System.Collections.Concurrent;
using System.Data.Common;
using System.Runtime.ExceptionServices;
using Gluelet.Columns;
using Gluelet.Databases.Access;
using Gluelet.Execution;
using Gluelet.Formats.Typed;
using Gluelet.Types;

namespace Gluelet.Databases.Reading;

/// <summary>
/// Streams the parts of a range over several connections. Its batches hold the database's own text. They get their
/// types
/// by the one conversion that all sources share, which rescues what a type cannot hold.
/// </summary>
internal sealed class RangeReader : ITypedFile
{
    private const int MaxConnections = 8;
    private const int BatchBytes = 512 << 10;

    private readonly Database _database;
    private readonly CancellationTokenSource _stop;
    private readonly BlockingCollection<Batch> _batches = new(boundedCapacity: 2);
    private readonly ConcurrentQueue<Statement> _queries = [];

    /// <summary>Describes the rows, and then holds the snapshot that the parts share.</summary>
    private readonly Session _first;
    private readonly DatabaseColumn[] _columns;
    private readonly StructType _cells;
    private Task? _reading;
    private ExceptionDispatchInfo? _failure;

    public RangeReader(Database database, SourceOptions options, RowRange range, CancellationToken cancel)
    {
        _database = database;
        _stop = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        _first = database.Open(_stop.Token);
        try
        {
            Relation rows = new(_first, options);
            _columns = [.. rows.Columns];
            Schema = rows.WantedSchema();
            foreach (Statement part in options.Parts.ConditionsFor(rows))
                _queries.Enqueue(bind => $"{rows.Select(rows.Columns)} WHERE {range.Condition(bind)} AND {part(bind)}");
            _cells = new([
                .. Schema.Fields.Zip(_columns, (wanted, own) =>
                    wanted with
                    {
                        Type = CellTypeOf(wanted.Type, own.Type),
                    }
                ),
            ]);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public StructType Schema { get; }

    public Batch? Read(BatchBuilder builder, StructType merged)
    {
        _reading ??= StartAsync();
        if (_batches.TryTake(out Batch? batch, Timeout.Infinite))
            return batch;
        _failure?.Throw();
        return null;
    }

    public void Dispose()
    {
        _stop.Cancel();
        _reading?.Wait();
        _first.Dispose();
        _batches.Dispose();
        _stop.Dispose();
    }

    private static DataType CellTypeOf(DataType wanted, DataType own) =>
        own.Kind is TypeKind.Binary ? DataType.Binary
        : wanted.Kind is TypeKind.String or TypeKind.Binary ? wanted
        : own is ArrayType || wanted.IsNested ? DataType.UnparsedJson
        : DataType.UnparsedCell;

    private Task StartAsync()
    {
        int connections = Math.Min(_queries.Count, MaxConnections);
        string? joinSnapshot = connections > 1 ? _database.Dialect.ShareSnapshot(_first) : null;
        IEnumerable<Task> lanes = Enumerable
            .Range(0, connections)
            .Select(lane => Concurrently.OnOwnThreadAsync(() => RunLane(lane, joinSnapshot), CancellationToken.None));
        return Task.WhenAll(lanes).ContinueWith(_ => _batches.CompleteAdding(), TaskScheduler.Default);
    }

    private void RunLane(int lane, string? joinSnapshot)
    {
        try
        {
            using Session? own = lane == 0 ? null : _database.Open(_stop.Token);
            if (joinSnapshot is not null)
                own?.Execute(joinSnapshot);
            while (_queries.TryDequeue(out Statement? query))
                (own ?? _first).Read(query, ReadAll);
        }
        catch (Exception failure)
        {
            Interlocked.CompareExchange(ref _failure, ExceptionDispatchInfo.Capture(failure), null);
            _stop.Cancel();
        }
    }

    private bool ReadAll(DbDataReader reader)
    {
        for (bool hasRow = reader.Read(); hasRow; )
        {
            ColumnBuilder rows = new(_cells);
            for (long bytes = 0; hasRow && bytes < BatchBytes; hasRow = reader.Read())
                bytes += AppendRow(reader, rows);
            _batches.Add(new(_cells, rows.Build().Children, rows.Length), _stop.Token);
        }

        return true;
    }

    /// <summary>Returns about how many bytes it takes.</summary>
    private long AppendRow(DbDataReader reader, ColumnBuilder rows)
    {
        const int CellOverheadBytes = 8;
        long bytes = 0;
        for (int i = 0; i < _columns.Length; i++)
        {
            ColumnBuilder cells = rows.Children[i];
            int before = cells.Bytes.Length;
            switch (_database.Dialect.CellOf(reader, i, _columns[i], _cells.Fields[i].Type))
            {
                case byte[] binary:
                    cells.AppendBytes(binary);
                    break;
                case string flag and ("0" or "1") when Schema.Fields[i].Type.Kind is TypeKind.Boolean:
                    cells.AppendBytes(flag is "1" ? "true"u8 : "false"u8);
                    break;
                case string text:
                    cells.AppendText(text);
                    break;
                default:
                    cells.AppendNull();
                    break;
            }

            bytes += CellOverheadBytes + cells.Bytes.Length - before;
        }

        rows.AppendNested();
        return bytes;
    }
}
