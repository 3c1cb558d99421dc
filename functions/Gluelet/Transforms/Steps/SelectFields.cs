using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Options;
using Gluelet.Types;

namespace Gluelet.Transforms.Steps;

/// <summary>
/// Keeps these fields, in this order and within their structs and arrays, and the safety columns. A star takes a
/// struct's fields out of it.
/// </summary>
internal sealed class SelectFields(OptionSet options, string label) : ColumnTransform(label)
{
    public static OptionGroup Declared { get; } = new();

    private static readonly Option<Selection[]> s_paths = Declared.Each("paths", Selection.Parse);

    private readonly Selection[] _selections =
    [
        .. options.RequireAny(s_paths).DistinctBy(selection => selection.Path.Text),
    ];

    public override bool OnlySelects => !_selections.Any(selection => selection.Lifts);

    public override FieldRoute? Follow(FieldRoute field, TransformContext context)
    {
        Selection[] stars = Array.FindAll(_selections, selection => selection.Lifts);
        if (stars.Any(star => MayMake(star, field)))
            return null;
        bool stays = _selections.Any(selection => !selection.Lifts && selection.Holds(field));
        return Array.FindAll(stars, star => star.Path.Touches(field)) switch
        {
            [] => stays ? field : null,
            [Selection only] when !stays => Lifted(only, field, context),
            _ => null,
        };
    }

    public override bool Discards(FieldRoute field) => !_selections.Any(selection => selection.Path.Touches(field));

    public override Column Apply(Column rows, BatchWork work)
    {
        Selector selector = new(_selections, work);
        Column selected = selector.Select(rows, Place.Root, _selections, depth: 0, isWhole: false)!;
        work.Unmatched.AddRange(_selections.Except(selector.Matched).Select(selection => selection.Path.Text));
        return work.WithSafetyColumns(selected, from: rows);
    }

    private static bool MayMake(Selection star, FieldRoute field) =>
        field.Steps.Any(step => step?.StartsWith(star.LongKey(""), StringComparison.OrdinalIgnoreCase) == true);

    private FieldRoute? Lifted(Selection star, FieldRoute field, TransformContext context)
    {
        if (star.Path.StepsTo(field) is not [string key, ..] rest)
            return null;
        IEnumerable<string?> home = field.Steps.SkipLast(rest.Length + star.Path.Names.Count - star.HomeDepth);
        return new LiftedNames(star, _selections).KeepsKey(key, context)
            ? field with
            {
                Steps = [.. home, .. rest],
            }
            : null;
    }

    private sealed class Selector(Selection[] all, BatchWork work)
    {
        public HashSet<Selection> Matched { get; } = [];

        /// <param name="selections">Those that lead to the column or into it.</param>
        /// <param name="isWhole">Whether all of a struct around it is selected.</param>
        public Column? Select(Column column, Place place, Selection[] selections, int depth, bool isWhole)
        {
            isWhole |= selections.Any(selection => selection.Path.Names.Count == depth);
            bool staysAsItIs = isWhole && depth > 0 && !selections.Any(selection => selection.Lifts);
            if (staysAsItIs || column.Type.IsUntyped)
            {
                Matched.UnionWith(selections);
                return isWhole ? column : null;
            }
            if (column.Type is not ArrayType)
                return Struct(column, place, selections, depth, isWhole);
            return Select(column.Elements, place.Elements(column), selections, depth, isWhole) is Column elements
                ? column.WithElements(elements)
                : null;
        }

        private Column Struct(Column column, Place place, Selection[] selections, int depth, bool isWhole)
        {
            List<NamedColumn> members = selections[0].Path.MembersOf(column, place);
            ILookup<int, Selection> byMember = selections
                .Where(selection => selection.Path.Names.Count > depth && !selection.LiftsInto(depth))
                .ToLookup(selection => FieldPath.Find(members, selection.Path.Names[depth]));
            Matched.UnionWith(selections.Where(selection => selection.Path.Names.Count == depth));

            HashSet<int> seen = [-1];
            HashSet<string> inUse = new(
                isWhole ? members.Select(member => member.Name) : [],
                StringComparer.OrdinalIgnoreCase
            );
            List<NamedColumn> kept = [];
            foreach (Selection selection in selections)
            {
                if (selection.LiftsInto(depth))
                    kept.AddRange(Lift(selection, column, place, inUse));
                else if (selection.Path.Names.Count == depth)
                    Keep(Enumerable.Range(0, members.Count));
                else
                    Keep([FieldPath.Find(members, selection.Path.Names[depth])]);
            }
            if (isWhole)
                Keep(Enumerable.Range(0, members.Count));
            return column.WithMembers(FieldPath.Unique(kept));

            void Keep(IEnumerable<int> positions)
            {
                foreach (int at in positions.Where(seen.Add))
                {
                    Place inner = place.Field(column, members[at].Name);
                    if (Select(members[at].Column, inner, [.. byMember[at]], depth + 1, isWhole) is Column part)
                        kept.Add(members[at] with { Column = part });
                }
            }
        }

        private List<NamedColumn> Lift(Selection star, Column home, Place start, HashSet<string> inUse)
        {
            if (star.Path.Skip(star.HomeDepth).Get(home, work, start) is not (Column holder, Place place))
                return [];
            Matched.Add(star);
            if (holder.Type.IsUntyped)
                return [];
            LiftedNames names = new(star, all);
            List<NamedColumn> lifted = star
                .Path.MembersOf(holder, place)
                .ConvertAll(field =>
                    names.Name(field with { Column = field.Column.Within(holder) }, inUse, work.Context)
                );
            inUse.UnionWith(lifted.Select(field => field.Name));
            work.Routes?.UnionWith(lifted.Select(field => $"{start} {field.Key} {field.Name}"));
            return lifted;
        }
    }
}
