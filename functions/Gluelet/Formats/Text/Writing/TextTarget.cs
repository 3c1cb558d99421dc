using Gluelet.Catalogs;
using Gluelet.Columns;
using Gluelet.Options;
using Gluelet.Types;

namespace Gluelet.Formats.Text.Writing;

/// <summary>One string column, a value a line. Null is an empty line, as in Spark.</summary>
internal sealed class TextTarget(OptionSet options, bool forTable) : LineFormat(options, forTable), IFragmentEncoder
{
    public override StorageFormat Storage =>
        StoredAs(
            "text",
            "org.apache.hadoop.hive.serde2.lazy.LazySimpleSerDe",
            // No line holds a line feed, so none is taken for null or cut at a delimiter.
            new()
            {
                ["serialization.last.column.takes.rest"] = "true",
                ["serialization.null.format"] = "\n",
                ["field.delim"] = "\n",
            }
        );

    protected override string Extension => ".txt";

    public override IFragmentEncoder CreateEncoder() => this;

    public void Encode(Batch batch, ReadOnlySpan<int> rows, ByteBuffer output)
    {
        // The schema may be provisional. If it stays, it is refused before any file is kept.
        if (!IsOneString(batch.Schema))
            return;
        foreach (int row in rows)
        {
            ReadOnlySpan<byte> line = batch.Columns[0].IsValid(row) ? batch.Columns[0].BytesAt(row) : [];
            if (ForTable && line.ContainsAny("\r\n"u8))
                throw LineBreakInTable(batch.Schema.Fields[0].Name, line);
            output.Append(line);
            output.Append(LineEnd);
        }
    }

    protected override string? ProblemWith(StructType columns) =>
        IsOneString(columns)
            ? null
            : "a text target takes one string column beside the partition keys, "
                + $"and the rows are {Printable.Excerpt(columns.ToString())}. "
                + "Select one column, or write csv or json";

    private static bool IsOneString(StructType columns) => columns.Fields is [{ Type.Kind: TypeKind.String }];
}
