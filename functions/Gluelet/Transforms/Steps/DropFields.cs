using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Options;

namespace Gluelet.Transforms.Steps;

internal sealed class DropFields(OptionSet options, string label) : ColumnTransform(label)
{
    public static OptionGroup Declared { get; } = new();

    private static readonly Option<FieldPath[]> s_paths = Declared.Each("paths", FieldPath.Parse);

    private readonly FieldPath[] _paths = options.RequireAny(s_paths);

    public override FieldRoute? Follow(FieldRoute field, TransformContext context) =>
        _paths.Any(path => path.Touches(field)) ? null : field;

    public override Column Apply(Column rows, BatchWork work) =>
        _paths.Aggregate(rows, (rest, path) => path.Replace(rest, work, (_, _) => []));
}
