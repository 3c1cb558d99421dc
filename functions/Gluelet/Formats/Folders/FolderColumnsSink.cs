using System.Text;
using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Types;
using Field = Gluelet.Types.Field;

namespace Gluelet.Formats.Folders;

/// <param name="Fails">Whether a value would be lost, so that the object must fail.</param>
internal sealed record FolderRemark(string Text, bool Fails);

/// <summary>
/// Appends the folders' columns. Where the data has such a column itself, it keeps its type and values, and only its
/// nulls are filled.
/// </summary>
internal sealed class FolderColumnsSink(
    IRowSink sink,
    IReadOnlyList<Field> columns,
    IFolderValues folders,
    ColumnNames names
) : IRowSink
{
    private const string OwnValues = "They keep their own";

    private StructType? _schema;
    private bool _hasRows;

    /// <summary>By the path of the object.</summary>
    public Dictionary<string, FolderRemark> Remarks { get; } = [];

    /// <summary>Whether a warning says that records differ from their folder.</summary>
    public static bool TellsOfOwnValues(string warning) => warning.Contains(OwnValues, StringComparison.Ordinal);

    public StructType Widen(StructType schema)
    {
        List<Field> fields = [.. schema.Fields];
        foreach (Field column in columns)
        {
            int at = IndexIn(schema, column);
            if (at < 0)
                fields.Add(column);
            else if (fields[at].Type.IsUntyped)
                fields[at] = fields[at] with { Type = column.Type };
        }
        return new(fields);
    }

    public IRowEncoder CreateEncoder() => new Encoder(this, sink.CreateEncoder());

    public void Append(EncodedRows rows)
    {
        Filled filled = (Filled)rows;
        _hasRows = true;
        if (filled.Remark is not null && Remarks.GetValueOrDefault(filled.Path) is not { Fails: true })
            Remarks[filled.Path] = filled.Remark;
        sink.Append(filled.Rows);
    }

    public bool TrySetSchema(StructType schema)
    {
        // A key that shows up late in the data may have another type or spelling than its folders gave it.
        StructType next = Widen(schema);
        if (
            _hasRows
            && columns.Any(column =>
                !Keeps(_schema!.Fields[IndexIn(_schema, column)], next.Fields[IndexIn(next, column)])
            )
        )
            return false;
        if (!sink.TrySetSchema(next))
            return false;
        _schema = next;
        return true;

        static bool Keeps(Field old, Field field) =>
            old.Name == field.Name && (old.Type == field.Type || (old.Type.IsNested && field.Type.IsNested));
    }

    public void Reset()
    {
        _hasRows = false;
        Remarks.Clear();
        sink.Reset();
    }

    private int IndexIn(StructType schema, Field column)
    {
        string fold = names.Fold(column.Name);
        return schema.IndexOf(column.Name) is >= 0 and int same
            ? same
            : schema.Fields.ToList().FindIndex(field => names.Fold(field.Name) == fold);
    }

    private string?[] TextsOf(string path, Field column) =>
        [
            .. folders
                .Of(path)
                .Where(value => names.Fold(value.Key) == names.Fold(column.Name))
                .Select(value => value.Text)
                .Distinct(),
        ];

    private sealed class Filled(EncodedRows rows, string path, FolderRemark? remark) : EncodedRows
    {
        public EncodedRows Rows => rows;

        public string Path => path;

        public FolderRemark? Remark => remark;
    }

    private sealed class Encoder(FolderColumnsSink owner, IRowEncoder inner) : IRowEncoder
    {
        private readonly Dictionary<Field, ColumnBuilder> _builders = [];
        private (StructType? Given, StructType Widened, int[] Positions) _shape;
        private FolderRemark? _remark;

        public EncodedRows Encode(Batch batch)
        {
            if (!ReferenceEquals(_shape.Given, batch.Schema))
            {
                StructType widened = owner.Widen(batch.Schema);
                _shape = (batch.Schema, widened, owner.PositionsIn(widened));
            }
            string path = batch.SourcePath ?? "";
            ArrayData[] arrays =
            [
                .. batch.Columns,
                .. new ArrayData[_shape.Widened.Fields.Count - batch.Columns.Length],
            ];
            _remark = null;
            foreach (int at in _shape.Positions)
                arrays[at] = Fill(
                    _shape.Widened.Fields[at],
                    at < batch.Columns.Length && !batch.Schema.Fields[at].Type.IsUntyped ? arrays[at] : null,
                    path,
                    batch.Length
                );
            return new Filled(inner.Encode(batch with { Schema = _shape.Widened, Columns = arrays }), path, _remark);
        }

        private ArrayData Fill(Field field, ArrayData? own, string path, int length)
        {
            string?[] texts = owner.TextsOf(path, field);
            string name = Printable.Excerpt(field.Name),
                shown = Printable.Excerpt(texts.LastOrDefault() ?? "");
            if (texts.Length > 1)
                _remark = new(
                    $"its folders give the column {name} two values. "
                        + "Start the path or basePath below the outer one, or set partitionDiscovery to false",
                    Fails: true
                );
            if (field.Type.IsNested || field.Type.Choices is not null)
            {
                _remark ??= Differs();
                return own!;
            }
            ColumnBuilder one = new(field.Type);
            bool fits = texts is [.., string text] && TextValues.Default.TryAppend(Encoding.UTF8.GetBytes(text), one);
            if (!fits && texts is [.., not null])
            {
                _remark = own is { NullCount: 0 }
                    ? _remark ?? Differs()
                    : new(
                        $"its folder gives the column {name} the value '{shown}', "
                            + $"which is no {Printable.Excerpt($"{field.Type}")}. Rename the folder, exclude it, "
                            + "or make the column a string with schemaHints and overwrite the table",
                        Fails: true
                    );
            }
            if (own is not null && (!fits || (own.NullCount == 0 && _remark is not null)))
                return own;

            if (!_builders.TryGetValue(field, out ColumnBuilder? column))
                _builders[field] = column = new(field.Type);
            column.Clear();
            ReadOnlySpan<byte> value = fits ? one.Build().RawAt(field.Type, 0) : default;
            if (fits && (own is null || own.NullCount == length))
                column.Repeat(value, length);
            for (int row = column.Length; row < length; row++)
            {
                bool hasOwn = own is not null && own.IsValid(row);
                ReadOnlySpan<byte> raw = hasOwn ? own!.RawAt(field.Type, row) : value;
                if (hasOwn && _remark is null && !raw.SequenceEqual(value))
                    _remark = Differs();
                if (fits)
                    column.AppendRaw(raw);
                else
                    column.AppendNull();
            }
            return column.Build();

            FolderRemark Differs() =>
                new(
                    $"its folder gives the column {name} the value '{shown}', and some records have another. "
                        + OwnValues,
                    Fails: false
                );
        }
    }

    private int[] PositionsIn(StructType schema) => [.. columns.Select(column => IndexIn(schema, column)).Distinct()];
}
