using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Formats.Json;
using Gluelet.Formats.Json.Inference;
using Gluelet.Formats.Json.Tokens;
using Gluelet.Options;
using Gluelet.Time;
using Gluelet.Transforms.Fitting;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Transforms.Steps;

/// <summary>Reads JSON text by a schema, in its place or into a new field.</summary>
internal sealed class FromJson(OptionSet options, string label) : ColumnTransform(label)
{
    public static OptionGroup Declared { get; } = new(JsonSyntax.Declared, DateTimeFormats.Declared);

    private static readonly Option<FieldPath?> s_path = FieldPath.Declare(Declared, "path");
    private static readonly Option<DataType?> s_type = Declared.Parsed("schema", ParseType);
    private static readonly Option<FieldPath?> s_alias = FieldPath.Declare(Declared, "alias");

    private readonly FieldPath _path = options.Require(s_path);
    private readonly DataType _type = options.Require(s_type);
    private readonly FieldPath? _alias = options.Get(s_alias);
    private readonly JsonSyntax _syntax = JsonSyntax.From(options);
    private readonly DateTimeFormats _times = DateTimeFormats.From(options);

    public override FieldRoute? Follow(FieldRoute field, TransformContext context) =>
        _path.Touches(field) || _alias?.Touches(field) == true ? null : field;

    public override Column Apply(Column rows, BatchWork work)
    {
        DateTimeFormats times = work.Context.TimesOr(_times);
        JsonOptions json = new()
        {
            Syntax = _syntax,
            Records = new() { Times = times },
        };
        UnknownKeys unknown = work.Context.Records.RescuesAll ? UnknownKeys.Rescue : UnknownKeys.Skip;
        Column Parse(Column texts, Place place) =>
            texts.IsAllNull
                ? Column.Nulls(_type, texts.Length)
                : new Cast(work, times, ConversionRule.JsonSchema).Parse(
                    new(json) { Unknown = unknown },
                    texts,
                    _type,
                    place
                );

        return work.WithRescued(
            _alias is null
                ? _path.Replace(rows, work, (field, place) => [field with { Column = Parse(field.Column, place) }])
                : _alias.Add(
                    rows,
                    _path.Get(rows, work) is (Column texts, Place place)
                        ? Parse(texts, place)
                        : Column.Nulls(_type, rows.Length)
                )
        );
    }

    private static DataType ParseType(string text) =>
        text.Split('<')[0].Trim().ToLowerInvariant() is "array" or "map"
            ? DdlParser.ParseType(text)
            : SchemaText.Parse(text);
}
