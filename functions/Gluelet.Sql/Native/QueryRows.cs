using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Sql.Vectors;
using static Gluelet.Sql.Native.Api;
using StructType = Gluelet.Types.StructType;

namespace Gluelet.Sql.Native;

/// <summary>A statement's result, which DuckDB computes as it is read.</summary>
internal sealed class QueryRows(Result result, CancellationToken cancel) : IDisposable
{
    private const int ReturnsRows = 3;

    private Result _result = result;
    private VectorType? _type;

    /// <summary>False for a statement such as CREATE or INSERT.</summary>
    public bool HasRows => duckdb_result_return_type(_result) == ReturnsRows;

    public VectorType Type =>
        _type ??= VectorType.Row(
            Enumerable
                .Range(0, (int)duckdb_column_count(ref _result))
                .Select(i => VectorType.Take(CreateTypeOf(i), Borrowed(duckdb_column_name(ref _result, (ulong)i))!))
        );

    public StructType Schema => (StructType)Type.ToDataType();

    /// <summary>The handle of a column's type, which the caller must destroy.</summary>
    public nint CreateTypeOf(int column) => duckdb_column_logical_type(ref _result, (ulong)column);

    /// <summary>Each batch is valid until the next is asked for.</summary>
    public IEnumerable<Batch> Batches() => Batches(Type, Schema);

    /// <param name="type"><see cref="Type"/>, with what the caller knows better.</param>
    /// <param name="schema">
    /// Has every field of <paramref name="type"/>, as wide or wider. Its other fields are null.
    /// </param>
    public IEnumerable<Batch> Batches(VectorType type, StructType schema)
    {
        StructCopier copier = new(type, schema);
        while (Fetch()?.MoveTo(copier) is ArrayData rows)
            yield return new(schema, rows.Children, rows.Length);
    }

    public List<string?[]> Texts()
    {
        List<string?[]> rows = [];
        foreach (Batch batch in Batches())
        {
            for (int row = 0; row < batch.Length; row++)
                rows.Add([
                    .. batch.Columns.Select(
                        (column, i) =>
                            column.IsValid(row) ? ScalarText.Of(column, batch.Schema.Fields[i].Type, row) : null
                    ),
                ]);
        }

        return rows;
    }

    public void Dispose() => duckdb_destroy_result(ref _result);

    /// <summary>Null at the end.</summary>
    public ResultChunk? Fetch()
    {
        cancel.ThrowIfCancellationRequested();
        if (duckdb_fetch_chunk(_result) is not 0 and nint chunk)
            return new(chunk);
        cancel.ThrowIfCancellationRequested();
        return Borrowed(duckdb_result_error(ref _result)) is string error ? throw new SqlException(error) : null;
    }
}
