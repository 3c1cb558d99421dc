using System.Text;
using Gluelet.Columns;
using Gluelet.Formats.Json.Writing;
using Gluelet.Sql.Native;
using Gluelet.Types;

namespace Gluelet.Cli.Reports;

/// <summary>Prints a query's rows as they come.</summary>
internal sealed class QueryPrinter(TextWriter output)
{
    private const int MeasuredRows = 1000;
    private const int MaxPadding = 60;
    private static readonly JsonStyle s_style = new() { IgnoresNullFields = false };

    private readonly ByteBuffer _json = new();
    private readonly StringBuilder _text = new();

    public void PrintJson(QueryRows rows)
    {
        JsonValueWriter writer = new(rows.Schema, s_style);
        foreach (Batch batch in rows.Batches())
        {
            for (int row = 0; row < batch.Length; row++)
            {
                _json.Clear();
                writer.WriteRow(batch, row, _json);
                _text.AppendLine(Printable.Escape(Encoding.UTF8.GetString(_json.Written)));
            }

            Flush();
        }
    }

    /// <summary>The first rows set the widths. A longer value pushes its row out of line, and is never cut.</summary>
    public void PrintTable(QueryRows rows)
    {
        IReadOnlyList<Field> fields = rows.Schema.Fields;
        if (fields is [{ Name: "explain_key" }, { Name: "explain_value" }])
        {
            foreach (string line in rows.Texts().SelectMany(plan => (plan[1] ?? "").Split('\n')))
                output.WriteLine(Printable.Escape(line));
            return;
        }

        string[] names = [.. fields.Select(field => Printable.Escape(field.Name))];
        using IEnumerator<string[][]> pages = Cells(rows).Chunk(MeasuredRows).GetEnumerator();
        string[][] page = pages.MoveNext() ? pages.Current : [];
        int[] widths =
        [
            .. names.Select(
                (name, i) => Math.Min(page.Select(row => row[i]).Append(name).Max(Grid.WidthOf), MaxPadding)
            ),
        ];
        string rule = $"+{string.Concat(widths.Select(width => new string('-', width + 2) + "+"))}";
        _text.AppendLine(rule).AppendLine(Line(names)).AppendLine(rule);
        long count = 0;
        for (; page.Length > 0; page = pages.MoveNext() ? pages.Current : [])
        {
            foreach (string[] row in page)
                _text.AppendLine(Line(row));
            count += page.Length;
            Flush();
        }

        _text.AppendLine(count > 0 ? rule + Environment.NewLine + Printable.Count(count, "row") : "0 rows");
        Flush();

        string Line(string[] cells) => $"| {string.Join(" | ", cells.Select(Pad))} |";

        string Pad(string cell, int column)
        {
            string space = new(' ', Math.Max(widths[column] - Grid.WidthOf(cell), 0));
            return fields[column].Type.Kind is >= TypeKind.Byte and <= TypeKind.Decimal ? space + cell : cell + space;
        }
    }

    private IEnumerable<string[]> Cells(QueryRows rows)
    {
        IReadOnlyList<Field> fields = rows.Schema.Fields;
        JsonValueWriter[] writers = [.. fields.Select(field => new JsonValueWriter(field.Type, s_style))];
        return rows.Batches()
            .SelectMany(batch =>
                Enumerable
                    .Range(0, batch.Length)
                    .Select(row =>
                        batch
                            .Columns.Select(
                                (column, i) =>
                                {
                                    if (!column.IsValid(row))
                                        return "NULL";
                                    if (fields[i].Type.Kind == TypeKind.Binary)
                                        return "0x" + Convert.ToHexString(column.BytesAt(row));
                                    if (!fields[i].Type.IsNested)
                                        return Printable.Escape(ScalarText.Of(column, fields[i].Type, row));
                                    _json.Clear();
                                    writers[i].Write(column, row, _json);
                                    return Printable.Escape(Encoding.UTF8.GetString(_json.Written));
                                }
                            )
                            .ToArray()
                    )
            );
    }

    private void Flush()
    {
        output.Write(_text.ToString());
        _text.Clear();
    }
}
