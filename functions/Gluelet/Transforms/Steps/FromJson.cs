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

/// <summary>Reads JSON text by a schema or by inference, in its place or into a new field.</summary>
internal sealed class FromJson(OptionSet options, string label) : ColumnTransform(label)
{
    public static OptionGroup Declared { get; } =
        new OptionGroup(JsonSyntax.Declared, DateTimeFormats.Declared).With(ReadLimits.LeafColumnsOption);

    private static readonly Option<FieldPath?> s_path = FieldPath.Declare(Declared, "path");
    private static readonly Option<DataType?> s_type = Declared.Parsed("schema", ParseType);
    private static readonly Option<FieldPath?> s_alias = FieldPath.Declare(Declared, "alias");

    private readonly DerivedField _field = new(
        options.Require(s_path),
        options.Has(s_alias) ? DerivedField.Destination(options, s_alias, options.Require(s_path)) : null
    );
    private readonly DataType? _type = options.Get(s_type);
    private readonly JsonSyntax _syntax = JsonSyntax.From(options);
    private readonly DateTimeFormats _times = DateTimeFormats.From(options);
    private readonly ReadLimits _limits = new() { LeafColumns = options.Get(ReadLimits.LeafColumnsOption) };

    public override FieldRoute? Follow(FieldRoute field, TransformContext context) =>
        _field.Touches(field) ? null : field;

    public override int MaxRows(TransformContext context) =>
        context
            .Lessons.AllOf<JsonColumnInference>(this)
            .Select(inference => inference.MaxRows)
            .DefaultIfEmpty(int.MaxValue)
            .Min();

    public override Column Apply(Column rows, BatchWork work)
    {
        JsonOptions json = new()
        {
            Syntax = _syntax,
            Limits = _limits,
            Records = new() { Times = work.Context.TimesOr(_times) },
        };
        Column parsed = _field.Apply(rows, work, (texts, place, result) =>
            _type is null ? Infer(texts, place, result, json, work) : Parse(texts, place, _type, json, work)
        );
        return work.WithRescued(parsed);
    }

    private static Column Parse(Column texts, Place place, DataType type, JsonOptions json, BatchWork work)
    {
        if (texts.IsAllNull)
            return Column.Nulls(type, texts.Length);
        UnknownKeys unknown = work.Context.Records.RescuesAll ? UnknownKeys.Rescue : UnknownKeys.Skip;
        Cast cast = new(work, json.Records.Times, ConversionRule.JsonSchema);
        return cast.Parse(new(json) { Unknown = unknown }, texts, type, place);
    }

    private Column Infer(Column texts, Place place, FieldRoute result, JsonOptions json, BatchWork work)
    {
        TransformContext context = work.Context;
        JsonColumnInference inference = context.Lessons.Of(this, place, () =>
            new JsonColumnInference(json, new TableRoutes(context, after: this).ReaderRequest(), result)
        );
        if (inference.TryParse(texts, Rescue) is Column parsed)
            return parsed;
        Column copy = texts.Copy();
        work.Lessons.Add(() => inference.Learn(copy));
        return Column.Nulls(DataType.Untyped, texts.Length);

        void Rescue(int index, string path, byte[]? value)
        {
            if (value is null)
                work.Rescue(place, texts, index, "a JSON object or array");
            else
                work.Rescue(place, index, path, value, "a value that fits its field");
        }
    }

    public static DataType ParseType(string text) =>
        text.Split('<')[0].Trim().ToLowerInvariant() is "array" or "map"
            ? DdlParser.ParseType(text)
            : SchemaText.Parse(text);
}
