using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Options;
using Gluelet.Types;

namespace Gluelet.Transforms.Steps;

/// <summary>Keeps these fields, in this order and within their structs and arrays, and the safety columns.</summary>
internal sealed class SelectFields(OptionSet options, string label) : ColumnTransform(label)
{
    public static OptionGroup Declared { get; } = new();

    private static readonly Option<FieldPath[]> s_paths = Declared.Each("paths", FieldPath.Parse);

    private readonly FieldPath[] _paths = options.RequireAny(s_paths);

    public override bool OnlySelects => true;

    public override FieldRoute? Follow(FieldRoute field, TransformContext context) =>
        _paths.Any(path => path.StepsTo(field) is not null) ? field : null;

    public override Column Apply(Column rows, BatchWork work)
    {
        HashSet<FieldPath> matched = [];
        Column selected = Select(rows, Place.Root, _paths, depth: 0, matched)!;
        work.Unmatched.AddRange(_paths.Except(matched).Select(path => path.Text));
        return work.WithSafetyColumns(selected, from: rows);
    }

    private static Column? Select(Column column, Place place, FieldPath[] paths, int depth, HashSet<FieldPath> matched)
    {
        bool isWhole = paths.Any(path => path.Names.Count == depth);
        if (isWhole || column.Type.IsUntyped)
        {
            matched.UnionWith(paths);
            return isWhole ? column : null;
        }
        if (column.Type is ArrayType)
            return Select(column.Elements, place.Elements(column), paths, depth, matched) is Column elements
                ? column.WithElements(elements)
                : null;
        List<NamedColumn> members = paths[0].MembersOf(column, place),
            kept = [];
        foreach (
            IGrouping<int, FieldPath> same in paths
                .GroupBy(path => FieldPath.Find(members, path.Names[depth]))
                .Where(same => same.Key >= 0)
        )
        {
            NamedColumn member = members[same.Key];
            if (Select(member.Column, place.Field(column, member.Name), [.. same], depth + 1, matched) is Column part)
                kept.Add(member with { Column = part });
        }
        return column.WithMembers(kept);
    }
}
