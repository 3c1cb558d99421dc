using System.CommandLine;
using System.Text;
using Gluelet.Columns;
using Gluelet.Formats.Json.Writing;
using Gluelet.Jobs;
using Gluelet.Types;
using ArrayData = Apache.Arrow.ArrayData;

namespace Gluelet.Cli.Commands;

internal sealed class ShowCommand : LookCommand
{
    private static readonly JsonStyle s_style = new() { IgnoresNullFields = false };

    private readonly Option<int> _rows = new("--rows", "-n")
    {
        Description = "How many rows to print",
        HelpName = "N",
        DefaultValueFactory = _ => 20,
    };
    private readonly Option<int> _width = new("--truncate")
    {
        Description = "The widest cell, or 0 for no limit",
        HelpName = "N",
        DefaultValueFactory = _ => 40,
    };
    private readonly Option<bool> _json = new("--json") { Description = "Print an object for each row" };

    public ShowCommand(Shell shell)
        : base(
            shell,
            "show",
            "Print the first rows, as a job would read them",
            "gluelet show orders.json.gz -n 5",
            "gluelet show s3://raw/trail/ --json-path '$.Records[*]'",
            "gluelet show shop.orders --json"
        )
    {
        Add(_rows);
        Add(_width);
        Add(_json);
    }

    protected override IEnumerable<string> Look(ParseResult call, Subject subject)
    {
        long wanted = call.GetValue(_rows) is >= 0 and int given
                ? given
                : throw new InvalidJobException("--rows: expected 0 or more"),
            found = 0;
        SourceRows source = subject.RowsOfFirst(1);
        for (
            int objects = 1;
            subject.IsTable && source.Summary.Counts.Rows <= wanted && objects < subject.Objects.Count;

        )
            source = subject.RowsOfFirst(objects *= 4);
        Warn(source.Summary.Warnings);
        List<Batch> batches = [];
        source.Read(batch =>
        {
            batches.Add(batch);
            return (found += batch.Length) < wanted;
        });

        StructType schema = source.Summary.Schema;
        IEnumerable<(Batch Batch, int Row)> rows = batches
            .SelectMany(batch => Enumerable.Range(0, batch.Length).Select(row => (batch, row)))
            .Take((int)wanted);
        if (call.GetValue(_json))
            return rows.Select(at => Json(Column.Of(at.Batch).Data, schema, at.Row));
        if (source.Summary.Counts.Rows == 0 && !subject.IsTable)
            return ["no rows"];
        IEnumerable<string> grid = Grid.Lines(
            [.. schema.Fields.Select(field => field.Name)],
            [
                .. rows.Select(at =>
                    schema.Fields.Select((field, i) => Cell(at.Batch.Columns[i], field.Type, at.Row)).ToArray()
                ),
            ],
            call.GetValue(_width) is > 0 and int width ? width : int.MaxValue
        );
        return source.Summary.Counts.Rows > wanted
            ? grid.Append($"only showing top {Printable.Count(wanted, "row")}")
            : grid;
    }

    private static string Cell(ArrayData column, DataType type, int row) =>
        !column.IsValid(row) ? "NULL"
        : type.IsNested || type.Kind == TypeKind.Binary ? Json(column, type, row)
        : ScalarText.Of(column, type, row);

    private static string Json(ArrayData column, DataType type, int row)
    {
        ByteBuffer text = new();
        new JsonValueWriter(type, s_style).Write(column, row, text);
        return Encoding.UTF8.GetString(text.Written);
    }
}
