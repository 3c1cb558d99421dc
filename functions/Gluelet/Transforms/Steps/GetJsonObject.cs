using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Formats.Json;
using Gluelet.Formats.Json.Framing;
using Gluelet.Options;
using Gluelet.Types;

namespace Gluelet.Transforms.Steps;

/// <summary>Adds a string column with what a JSONPath finds in JSON text. The text stays, so nothing needs rescuing.</summary>
internal sealed class GetJsonObject(OptionSet options, string label) : ColumnTransform(label)
{
    private readonly FieldPath _path = FieldPath.Required(options, "path");
    private readonly RecordPath _query = options.Parsed("jsonPath", RecordPath.Parse)
        ?? throw options.Missing("jsonPath");
    private readonly FieldPath _alias = FieldPath.Required(options, "alias");

    public override FieldRoute? Follow(FieldRoute field, TransformContext context) =>
        _path.Touches(field) || _alias.Touches(field) ? null : field;

    public override Column Apply(Column rows, BatchWork work)
    {
        if (_path.Get(rows, work) is not ({ IsAllNull: false } texts, _))
            return _alias.Add(rows, Column.Nulls(DataType.String, rows.Length));
        List<int> broken = [];
        Column found = new JsonColumnQuery(_query).Run(texts, broken);
        if (broken is [int first, ..])
            work.Warn(
                $"field {Printable.Excerpt(_path.Text)}: expected JSON, found {Printable.Excerpt(work.JsonOf(texts, first))}",
                "Such values give null"
            );
        return _alias.Add(rows, found);
    }
}
