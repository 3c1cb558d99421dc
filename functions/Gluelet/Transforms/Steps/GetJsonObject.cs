using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Formats.Json;
using Gluelet.Formats.Json.Framing;
using Gluelet.Options;
using Gluelet.Types;

namespace Gluelet.Transforms.Steps;

/// <summary>
/// Adds a string column with what a JSONPath finds in JSON text. The text stays, so nothing needs rescuing.
/// </summary>
internal sealed class GetJsonObject(OptionSet options, string label) : ColumnTransform(label)
{
    public static OptionGroup Declared { get; } = new();

    private static readonly Option<FieldPath?> s_path = FieldPath.Declare(Declared, "path");
    private static readonly Option<RecordPath?> s_query = Declared.Parsed("jsonPath", RecordPath.Parse);
    private static readonly Option<FieldPath?> s_alias = FieldPath.Declare(Declared, "alias");

    private readonly RecordPath _query = options.Require(s_query);
    private readonly DerivedField _field = new(
        options.Require(s_path),
        DerivedField.Destination(options, s_alias, options.Require(s_path))
    );

    public override FieldRoute? Follow(FieldRoute field, TransformContext context) =>
        _field.Touches(field) ? null : field;

    public override Column Apply(Column rows, BatchWork work) =>
        _field.Apply(rows, work, (texts, _, _) => Query(texts, work));

    private Column Query(Column texts, BatchWork work)
    {
        if (texts.IsAllNull)
            return Column.Nulls(DataType.String, texts.Length);
        List<int> broken = [];
        Column found = new JsonColumnQuery(_query).Run(texts, broken);
        if (broken is [int first, ..])
            work.Warn(
                $"field {Printable.Excerpt(_field.Source.Text)}: expected JSON, "
                    + $"found {Printable.Excerpt(work.JsonOf(texts, first))}",
                "Such values give null"
            );
        return found;
    }
}
