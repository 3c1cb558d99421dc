using Gluelet.Catalogs;
using Gluelet.Columns;
using Gluelet.Formats.Text.Writing;
using Gluelet.Options;
using Gluelet.Time;
using Gluelet.Types;

namespace Gluelet.Formats.Json.Writing;

/// <summary>An object a row: on one line, or indented.</summary>
internal sealed class JsonTarget : LineFormat
{
    private readonly JsonStyle _style;

    public JsonTarget(OptionSet options, bool forTable)
        : base(options, forTable)
    {
        _style = new()
        {
            IgnoresNullFields = options.Flag("ignoreNullFields") ?? true,
            IsPretty = options.Flag("pretty") ?? false,
            Times = DateTimeFormats.From(options),
        };
        options.WithoutEffect("jsonPath", "multiline", "optimizePerformance", "locale");
        if (forTable && _style.IsPretty)
            throw NotForTables(options, "pretty", "a record that takes several lines");
        if (
            forTable
            && Array.Find(["dateFormat", "timestampFormat", "timestampNTZFormat"], name =>
                options.Node(name) is not null
            )
                is string pattern
        )
            throw NotForTables(options, pattern, "dates and times in a pattern of your own");
    }

    public override StorageFormat Storage =>
        StoredAs("json", "org.openx.data.jsonserde.JsonSerDe", new() { ["serialization.format"] = "1" });

    protected override string Extension => ".json";

    protected override bool SurvivesWidening => _style.IgnoresNullFields;

    public override IFragmentEncoder CreateEncoder() => new Encoder(_style, LineEnd);

    private sealed class Encoder(JsonStyle style, byte[] lineEnd) : IFragmentEncoder
    {
        private StructType? _schema;
        private JsonValueWriter? _writer;

        public void Encode(Batch batch, ReadOnlySpan<int> rows, ByteBuffer output)
        {
            if (_writer is null || !batch.Schema.Equals(_schema))
                (_schema, _writer) = (batch.Schema, new(batch.Schema, style));
            foreach (int row in rows)
            {
                _writer.WriteRow(batch, row, output);
                output.Append(lineEnd);
            }
        }
    }
}
