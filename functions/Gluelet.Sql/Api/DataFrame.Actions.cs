using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Sql.Native;
using Gluelet.Sql.Spark;
using Gluelet.Sql.Spark.Syntax;
using Gluelet.Sql.Spark.Values;
using Gluelet.Types;

namespace Gluelet;

/// <content>The actions. Each reads the sources afresh, unless a frame is cached.</content>
public sealed partial class DataFrame
{
    /// <summary>The columns and their types. To infer them takes a read of the sources.</summary>
    public async Task<Sql.Types.StructType> SchemaAsync(CancellationToken cancellationToken = default) =>
        (Sql.Types.StructType)Sql.Types.DataType.Of(await ColumnsAsync(cancellationToken));

    /// <summary>Prints the schema to the console, as Spark's tree.</summary>
    public async Task PrintSchemaAsync(CancellationToken cancellationToken = default) =>
        Print(SchemaTree.Lines(await ColumnsAsync(cancellationToken)));

    /// <summary>The number of rows.</summary>
    public async Task<long> CountAsync(CancellationToken cancellationToken = default)
    {
        Select count = new(Rows, new Application("count", Literal.Of(1)));
        return await _engine.RunAsync(
            queries =>
            {
                using QueryRows rows = queries.Run(queries.Translate(count).Sql);
                return long.Parse(rows.Texts()[0][0]!);
            },
            cancellationToken
        );
    }

    /// <summary>Prints the first rows to the console.</summary>
    /// <param name="numRows">How many.</param>
    /// <param name="truncate">The widest cell, or 0 for no limit.</param>
    /// <param name="cancellationToken">Stops the query.</param>
    public async Task ShowAsync(int numRows = 20, int truncate = 20, CancellationToken cancellationToken = default)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(numRows);
        Print(
            await _engine.RunAsync(
                queries => Shown(queries, numRows, truncate > 0 ? truncate : int.MaxValue),
                cancellationToken
            )
        );
    }

    /// <summary>The rows, as they are computed. The batches are yours to keep.</summary>
    public IAsyncEnumerable<RecordBatch> ToArrowAsync(CancellationToken cancellationToken = default) =>
        ArrowStream.Of((offer, stop) => _engine.Run(queries => Stream(queries, offer), stop), cancellationToken);

    private static void Print(IEnumerable<string> lines) =>
        Console.Write(string.Concat(lines.Select(line => Printable.Escape(line) + Environment.NewLine)));

    private static string[] Cells(Batch batch, int row) =>
        [.. batch.Columns.Zip(batch.Schema.Fields, (column, field) => !column.IsValid(row) ? "NULL"
                : field.Type == DataType.Binary
                    ? $"[{BitConverter.ToString(column.BytesAt(row).ToArray()).Replace('-', ' ')}]"
                : new CastText(isAnsi: true).Of(column, field.Type, row))];

    private Task<StructType> ColumnsAsync(CancellationToken cancel) =>
        _engine.RunAsync(queries => queries.Translate(Rows).Schema, cancel);

    private List<string> Shown(SparkQueries queries, int wanted, int maxWidth)
    {
        using QueryRows rows = queries.Run(queries.Translate(All with { Limit = wanted + 1L }).NamedSql);
        string[][] cells =
        [
            .. rows.Batches().SelectMany(batch => Enumerable.Range(0, batch.Length).Select(row => Cells(batch, row))),
        ];
        List<string> lines =
        [
            .. Grid.Lines([.. rows.Schema.Fields.Select(field => field.Name)], [.. cells.Take(wanted)], maxWidth),
        ];
        if (cells.Length > wanted)
            lines.Add($"only showing top {Printable.Count(wanted, "row")}");
        return lines;
    }

    private bool Stream(SparkQueries queries, Action<Batch> offer)
    {
        using QueryRows rows = queries.Run(queries.Translate(Rows).NamedSql);
        foreach (Batch batch in rows.Batches())
            offer(batch.Copy());
        return true;
    }
}
