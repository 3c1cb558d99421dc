using System.Text;
using Apache.Arrow;
using Gluelet.Catalogs;
using Gluelet.Columns;
using Gluelet.Formats.Text.Writing;
using Gluelet.Options;
using Gluelet.Types;
using Field = Gluelet.Types.Field;

namespace Gluelet.Formats.Csv.Writing;

/// <summary>
/// Readers go by position, so a file has all the table's columns in the table's order, and new ones after them.
/// </summary>
internal sealed class CsvTarget : LineFormat
{
    private readonly CsvStyle _style;
    private readonly CsvCells _cells;
    private StructType _tableColumns = StructType.Empty;

    public CsvTarget(OptionSet options, bool forTable)
        : base(options, forTable)
    {
        _style = CsvStyle.From(options);
        _cells = new(_style, LineEnd, doublesBackslashes: forTable);
        if (forTable && _style.Separator.Length > 1)
            throw NotForTables(options, CsvStyle.SeparatorOption, "a separator of several characters");
        if (forTable && _style.Quote is null)
            throw NotForTables(options, CsvStyle.QuoteOption, "this format with quoting turned off");
    }

    public override StorageFormat Storage =>
        StoredAs(
            "csv",
            "org.apache.hadoop.hive.serde2.OpenCSVSerde",
            new()
            {
                ["separatorChar"] = _style.Separator,
                ["quoteChar"] = $"{_style.Quote}",
                ["escapeChar"] = $"{_style.Escape ?? '\\'}",
            }
        ) with
        {
            TableParameters = new Dictionary<string, string>
            {
                [StorageFormat.HeaderLinesParameter] = _style.HasHeader ? "1" : "0",
                ["delimiter"] = _style.Separator,

                // Without it, an empty cell in a numeric column fails the query.
                ["use.null.for.invalid.data"] = "true",
            },
        };

    public override bool IsPositional => true;

    protected override string Extension => ".csv";

    public override IFragmentEncoder CreateEncoder() => new Encoder(this);

    public override ITargetFormat Following(StructType tableColumns)
    {
        CsvTarget copy = (CsvTarget)MemberwiseClone();
        copy._tableColumns = tableColumns;
        return copy;
    }

    public override IReadOnlyList<string> TakeWarnings() =>
        _cells.TakeFormula() is string formula
            ?
            [
                $"the value '{formula}' is written as it is, and a spreadsheet would run it as a formula. "
                    + "Set the target's option escapeFormulas to true to prevent that, or to false if it is meant",
            ]
            : [];

    protected override string? ProblemWith(StructType columns)
    {
        if (columns.Fields.FirstOrDefault(column => column.Type.IsNested) is Field nested)
            return $"the column '{Printable.Excerpt(nested.Name)}' has the type "
                + $"{Printable.Excerpt(nested.Type.ToString())}, which CSV cannot hold. "
                + "Flatten it, drop it or make it a string";
        if (
            ForTable
            && columns.Fields.FirstOrDefault(column =>
                column.Type.Kind is TypeKind.Binary or TypeKind.Date or TypeKind.Timestamp or TypeKind.TimestampNtz
            )
                is Field other
        )
            return $"the column '{Printable.Excerpt(other.Name)}' has the type {other.Type}, "
                + "whose text Athena cannot read in a CSV table. Make it a string, or write json or parquet";
        return columns.Fields.Count == 0
            ? "the records have no fields, and a CSV file needs at least one column"
            : null;
    }

    protected override byte[] HeaderOf(StructType columns)
    {
        if (!_style.HasHeader)
            return [];
        ByteBuffer header = new();
        foreach ((int index, (string name, _)) in Arrange(columns).Index())
        {
            header.Append(index > 0 ? _cells.Separator : []);
            _cells.WriteText(Encoding.UTF8.GetBytes(name), header, startsRecord: index == 0);
        }

        return [.. header.Written, .. LineEnd];
    }

    /// <summary>A file's columns, each with its position in the rows, or -1.</summary>
    private (string Name, int Position)[] Arrange(StructType rows)
    {
        Dictionary<string, int> positions = new(StringComparer.OrdinalIgnoreCase);
        foreach ((int position, Field column) in rows.Fields.Index())
            positions.TryAdd(column.Name, position);
        (string Name, int Position)[] known =
        [
            .. _tableColumns.Fields.Select(column => (column.Name, positions.GetValueOrDefault(column.Name, -1))),
        ];
        return
        [
            .. known,
            .. Enumerable
                .Range(0, rows.Fields.Count)
                .Except(known.Select(column => column.Position))
                .Select(position => (rows.Fields[position].Name, position)),
        ];
    }

    private sealed class Encoder(CsvTarget target) : IFragmentEncoder
    {
        private readonly ByteBuffer _scalar = new();
        private StructType? _schema;
        private (int Position, Field? Column)[] _layout = [];

        public void Encode(Batch batch, ReadOnlySpan<int> rows, ByteBuffer output)
        {
            // A schema with a problem may be provisional. If it stays, it is refused before any file is kept.
            if (!batch.Schema.Equals(_schema))
            {
                _schema = batch.Schema;
                _layout = target.ProblemWith(_schema) is not null
                    ? []
                    :
                    [
                        .. target
                            .Arrange(_schema)
                            .Select(column => (column.Position, _schema.Fields.ElementAtOrDefault(column.Position))),
                    ];
            }

            foreach (int row in rows)
                WriteRow(batch.Columns, row, output);
        }

        private void WriteRow(ArrayData[] columns, int row, ByteBuffer output)
        {
            int start = output.Length;
            for (int i = 0; i < _layout.Length; i++)
            {
                (int position, Field? column) = _layout[i];
                if (i > 0)
                    output.Append(target._cells.Separator);
                if (column is null || !columns[position].IsValid(row))
                    output.Append(target._style.NullText);
                else
                    WriteCell(columns[position], column, row, output, startsRecord: i == 0);
            }

            // Readers skip an empty line, which would lose the row.
            if (output.Length == start)
                target._cells.Write([], output);
            output.Append(target.LineEnd);
        }

        private void WriteCell(ArrayData array, Field column, int row, ByteBuffer output, bool startsRecord)
        {
            if (column.Type.Kind == TypeKind.String)
            {
                ReadOnlySpan<byte> text = array.BytesAt(row);
                if (target.ForTable && text.ContainsAny("\r\n"u8))
                    throw LineBreakInTable(column.Name, text);
                target._cells.WriteText(text, output, startsRecord);
                return;
            }

            _scalar.Clear();
            ScalarWriter.Write(array, column.Type, row, target._style.Times, _scalar);
            if (column.Type.Kind == TypeKind.Binary)
                target._cells.WriteText(_scalar.Written, output, startsRecord);
            else
                target._cells.Write(_scalar.Written, output);
        }
    }
}
