using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Formats.Json;
using Gluelet.Formats.Json.Reshaping;

namespace Gluelet.Transforms.Steps;

/// <summary>
/// Glue's <c>simplify_ddb_json</c>. Types are inferred from the plain values, so the reader does the work, and the step
/// only passes rows on.
/// </summary>
internal sealed class SimplifyDynamoDb(string label) : ColumnTransform(label)
{
    public InvalidJobException Misplaced =>
        new(
            $"{Label}: it must be the first transform, and the source must be JSON in files or a stream, with no other unwrap"
        );

    public JsonFormat Instruct(ISourceFormat reader) =>
        reader is JsonFormat { Options.Wrapping: Wrapping.None or Wrapping.DynamoDb } json
            ? new(json.Options with { Wrapping = Wrapping.DynamoDbExport })
            : throw Misplaced;

    public override FieldRoute? Follow(FieldRoute field, TransformContext context) => field;

    public override Column Apply(Column rows, BatchWork work) => rows;
}
