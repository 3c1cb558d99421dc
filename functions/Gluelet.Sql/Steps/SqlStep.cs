using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Sql.Native;
using Gluelet.Sql.Scripts;
using Gluelet.Sql.Vectors;
using Gluelet.Transforms;
using Gluelet.Types;

namespace Gluelet.Sql.Steps;

/// <summary>Holds every row of a read on disk, and at its end hands on the result of the query.</summary>
internal sealed class SqlStep : IStep
{
    private readonly SqlTransform _transform;
    private readonly IRowSink _next;
    private readonly TransformContext _context;
    private readonly string _query;
    private readonly ScratchFolder _scratch;
    private readonly StagedRows _rows;
    private readonly Task<Database> _database;

    public SqlStep(SqlTransform transform, IRowSink next, TransformContext context)
    {
        (_transform, _next, _context) = (transform, next, context);
        _query =
            SqlToken.Statements(transform.Query) is [List<SqlToken> only]
            && only[0].Is("SELECT", "WITH", "FROM", "(", "PIVOT", "UNPIVOT")
                ? SqlToken.Join(only)
                : throw new InvalidJobException($"{transform.Label}: the query must be one SELECT");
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
            database.Execute(
                $"SET allowed_paths = {SqlText.List(_rows.Files)}; SET enable_external_access = false; "
                    + "SET lock_configuration = true"
            );
            Run(database, scan);
        }
        catch (SqlException failure)
        {
            string message = $"{_transform.Label}: {Printable.Escape(failure.FirstLine)}";
            throw failure.IsShortage
                ? new GlueletException(
                    $"{message}. Give the job more memory or temporary space, or a smaller groupSize",
                    failure
                )
            : failure.Message.StartsWith("Parser Error", StringComparison.Ordinal)
                ? new InvalidJobException(message, failure)
            : new TransformException(
                StepInput.MissingName(failure) is null
                    ? message
                    : $"{message} If these objects only happen to lack it, declare it with schemaHints"
            );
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

    private void Run(Database database, string scan)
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
        Func<VectorType, VectorType> markUntyped = input.Bind(_query);

        using QueryRows rows = database.Query(_query);
        VectorType type = rows.Type.MapLeaves(markUntyped);
        StructType schema = (StructType)StepInput.WithSpellings(type.ToDataType(), _rows.Schema);
        if (
            schema
                .Fields.GroupBy(field => field.Name, StringComparer.OrdinalIgnoreCase)
                .FirstOrDefault(same => same.Count() > 1) is
            { Key: string twice }
        )
            throw new TransformException(
                $"{_transform.Label}: the result has two columns named {Printable.Excerpt(twice)}. "
                    + "To change a column, write SELECT * REPLACE (... AS name)"
            );
        _next.TrySetSchema(schema);
        new ResultCopy(rows, type, schema, _next, CountKept).Run(
            _context.Request.Budget.Workers,
            _context.Request.Cancel
        );

        foreach ((string name, long count) in unkept.Where(column => column.Value > 0))
            _context.Warnings.Add(
                $"{_transform.Label}: the query left out {Printable.Count(count, "value")} of "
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
