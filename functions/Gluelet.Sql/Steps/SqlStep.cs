using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Sql.Native;
using Gluelet.Sql.Spark;
using Gluelet.Sql.Vectors;
using Gluelet.Transforms;
using Gluelet.Types;

namespace Gluelet.Sql.Steps;

/// <summary>Holds every row of a read on disk, and at its end hands on the result of the query.</summary>
internal sealed class SqlStep : IStep
{
    private readonly IStepQuery _query;
    private readonly IRowSink _next;
    private readonly TransformContext _context;
    private readonly ScratchFolder _scratch;
    private readonly StagedRows _rows;
    private readonly Task<Database> _database;

    public SqlStep(IStepQuery query, IRowSink next, TransformContext context)
    {
        (_query, _next, _context) = (query, next, context);
        _scratch = new();
        ReadRequest request = context.Request;
        _rows = new(_scratch, request.Sources.Sum(source => source.Size), request.Budget, request.Cancel);

        // DuckDB loads and starts while the rows are read.
        _database = Task.Run(() => Database.ForQueries(_scratch, request.Budget.Bytes / 3, request.Cancel));
    }

    public IRowEncoder CreateEncoder() => _rows.CreateEncoder();

    public void Append(EncodedRows rows) => _rows.Append(rows);

    public bool TrySetSchema(StructType schema) => _rows.TrySetSchema(schema);

    public void Reset() => _rows.Reset();

    public void Complete()
    {
        string scan = _rows.Complete();
        _rows.Dispose();
        if (_rows.Files.Count == 0)
            return;
        try
        {
            using Database database = _database.GetAwaiter().GetResult();
            List<string> files = [.. _rows.Files];
            Dictionary<string, StructType> lookups = _context
                .Lookups.Where(lookup => _query.Mentions(lookup.Name))
                .ToDictionary(lookup => lookup.Name, lookup => CreateView(database, lookup, files));
            database.Execute(
                $"SET allowed_paths = {SqlText.List(files)}; SET enable_external_access = false; "
                    + "SET lock_configuration = true"
            );
            Run(database, scan, lookups);
        }
        catch (TranslationException failure)
        {
            throw Unsuited($"{_query.Label}: {failure.Message}", failure);
        }
        catch (SqlException failure)
        {
            string message = $"{_query.Label}: {Printable.Escape(failure.FirstLine)}";
            throw failure.IsShortage
                ? new GlueletException(
                    $"{message}. Give the job more memory or temporary space, or a smaller groupSize",
                    failure
                )
            : failure.Message.StartsWith("Parser Error", StringComparison.Ordinal)
                ? new InvalidJobException(message, failure)
            : Unsuited(message, failure);
        }
    }

    public void Dispose()
    {
        _rows.Dispose();
        Task.WaitAny(_database);
        if (_database.IsCompletedSuccessfully)
            _database.Result.Dispose();
        _scratch.Dispose();
    }

    private static TransformException Unsuited(string message, GlueletException failure) =>
        new(
            StepInput.MissingName(failure) is null
                ? message
                : $"{message} If these objects only happen to lack it, declare it with schemaHints"
        );

    /// <param name="files">Gets those that hold its rows.</param>
    private StructType CreateView(Database database, ILookup lookup, List<string> files)
    {
        ReadRequest request = _context.Request;
        using StagedRows rows = new(_scratch, sourceBytes: long.MaxValue, request.Budget, request.Cancel);
        _context.Warnings.AddRange(lookup.Read(request, rows).Warnings);
        database.Execute($"CREATE VIEW {SqlText.Name(lookup.Name)} AS {rows.Complete()}");
        files.AddRange(rows.Files);
        return rows.Schema;
    }

    private void Run(Database database, string scan, IReadOnlyDictionary<string, StructType> lookups)
    {
        string[] safetyColumns = [_context.Records.CorruptColumn, _context.Records.RescuedColumn];
        Dictionary<string, long> unkept = safetyColumns
            .Where(name => _rows.Schema.Find(name) is not null)
            .ToDictionary(
                name => name,
                name => long.Parse(database.Texts($"SELECT count({SqlText.Name(name)}) FROM ({scan})")[0][0]!)
            );
        StepInput input = new(
            database,
            scan,
            _rows.Schema,
            new([
                .. _context.Request.TableSchema?.Fields ?? [],
                .. safetyColumns.Select(name => new Field(name, DataType.String)),
            ])
        );
        BoundQuery bound = input.Bind(_query, lookups);

        using QueryRows rows = database.Query(bound.Sql);
        (VectorType type, StructType schema) = bound.TypesOf(rows.Type);
        if (ResultCopy.RepeatedName(schema) is string twice)
            throw new TransformException(
                $"{_query.Label}: the result has two columns named {Printable.Excerpt(twice)}. "
                    + "To change a column, write SELECT * REPLACE (... AS name), or in Spark's dialect * EXCEPT (name)"
            );
        _next.TrySetSchema(schema);
        new ResultCopy(rows, type, schema, _next, CountKept).Run(
            _context.Request.Budget.Workers,
            _context.Request.Cancel
        );

        foreach ((string name, long count) in unkept.Where(column => column.Value > 0))
            _context.Warnings.Add(
                $"{_query.Label}: the query left out {Printable.Count(count, "value")} of "
                    + $"{Printable.Excerpt(name)}. Select that column and its rows to keep them"
            );

        void CountKept(Batch batch)
        {
            lock (unkept)
            {
                foreach (
                    string name in safetyColumns.Where(name => unkept.ContainsKey(name) && schema.IndexOf(name) >= 0)
                )
                    unkept[name] -= batch.Length - batch.Columns[schema.IndexOf(name)].NullCount;
            }
        }
    }
}
