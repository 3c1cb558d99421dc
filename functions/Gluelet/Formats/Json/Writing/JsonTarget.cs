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
    public static OptionGroup Declared { get; } =
        new OptionGroup(LineOptions, DateTimeFormats.Declared).WithoutEffect(
            "jsonPath",
            "multiline",
            "optimizePerformance",
            "locale"
        );

    private static readonly Option<bool> s_ignoresNullFields = Declared.Flag("ignoreNullFields", true);
    private static readonly Option<bool> s_isPretty = Declared.Flag("pretty", false);

    private readonly JsonStyle _style;

    public JsonTarget(OptionSet options, bool forTable)
        : base(options, forTable)
    {
        _style = new()
        {
            IgnoresNullFields = options.Get(s_ignoresNullFields),
            IsPretty = options.Get(s_isPretty),
            Times = DateTimeFormats.From(options),
        };
        if (forTable && _style.IsPretty)
            throw NotForTables(options, s_isPretty, "a record that takes several lines");
        if (forTable && DateTimeFormats.PatternOptions.FirstOrDefault(options.Has) is Option pattern)
            throw NotForTables(options, pattern, "dates and times in a pattern of your own");
    }

    /// <summary>Unless it is told otherwise, the SerDe puts every key in lower case, also those of a map.</summary>
    public override StorageFormat Storage =>
        StoredAs(
            "json",
            "org.openx.data.jsonserde.JsonSerDe",
            new() { ["serialization.format"] = "1", ["case.insensitive"] = "false" }
        );

    protected override string Extension => ".json";

    protected override bool SurvivesWidening => _style.IgnoresNullFields;

    public override IFragmentEncoder CreateEncoder() => new Encoder(_style, LineEnd);

    private sealed class Encoder(JsonStyle style, byte[] lineEnd) : IFragmentEncoder
    {
        private StructType? _schema;
        private JsonValueWriter? _writer;
        private JsonLines? _lines;

        public void Encode(Batch batch, ReadOnlySpan<int> rows, ByteBuffer output)
        {
            if (!batch.Schema.Equals(_schema))
                (_schema, _writer, _lines) = (batch.Schema, null, null);
            if (!style.IsPretty)
            {
                (_lines ??= new(batch.Schema, style, lineEnd)).Write(batch, rows, output);
                return;
            }

            _writer ??= new(batch.Schema, style);
            foreach (int row in rows)
            {
                _writer.WriteRow(batch, row, output);
                output.Append(lineEnd);
            }
        }
    }
}
