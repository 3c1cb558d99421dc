using System.Text.RegularExpressions;
using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Options;
using Gluelet.Types;

namespace Gluelet.Transforms;

/// <summary>
/// Names a field at any depth, as in <c>items[].`unit price`</c>. Names ignore case, and the <c>[]</c> may be left out.
/// </summary>
/// <param name="Steps">The names, and null for each <c>[]</c> that the text has.</param>
internal sealed partial record FieldPath(string Text, IReadOnlyList<string?> Steps)
{
    public IReadOnlyList<string> Names { get; } = [.. Steps.OfType<string>()];

    public string Last => Names[^1];

    /// <summary>The number of <c>[]</c> in it.</summary>
    public int ArrayCount => Steps.Count - Names.Count;

    /// <summary>Whether it ends in <c>[]</c>, and so means an array's elements.</summary>
    public bool MeansElements => Steps[^1] is null;

    /// <summary>The number of names up to the first <c>[]</c> that a name follows, or 0 if there is none.</summary>
    public int OuterArrayDepth =>
        Steps.TakeWhile(step => step is not null).Count() is int depth && depth < Names.Count ? depth : 0;

    public static FieldPath Parse(string text) =>
        TryParse(text)
        ?? throw new FormatException(
            $"expected a path such as user.name, items[].price or `odd.name`, found '{Printable.Excerpt(text)}'"
        );

    public static FieldPath? TryParse(string text) =>
        Syntax().Match(text) is { Success: true } path
            ? new(text, [.. path.Groups["step"].Captures.Select(step => StepOf(step.Value))])
            : null;

    public static Option<FieldPath?> Declare(OptionGroup group, string name) =>
        group.Value<FieldPath?>(name, value => Parse(OptionValue.NonEmptyText(value)), null);

    /// <summary>The position of a field, or -1. Of names that differ only in case, the exact one is meant.</summary>
    public static int Find(List<NamedColumn> members, string name) =>
        members.FindIndex(member => member.Key == name) is >= 0 and int exact
            ? exact
            : members.FindIndex(member => member.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    /// <summary>The path of its first names. Messages still give the whole text.</summary>
    public FieldPath Take(int depth) => new(Text, [.. Steps.Take(StepsBefore(Steps, depth))]);

    /// <summary>The rest of the path, from the struct that its first names lead to.</summary>
    public FieldPath Skip(int depth) => new(Text, [.. Steps.Skip(StepsBefore(Steps, depth))]);

    /// <summary>The number of names that lead to the innermost struct that holds both fields.</summary>
    public int SharedDepth(FieldPath other) =>
        Names.SkipLast(1).Zip(other.Names.SkipLast(1)).TakeWhile(pair => IsSame(pair.First, pair.Second)).Count();

    /// <summary>Whether a field could be put here from there without entering an array that it is not in.</summary>
    public bool IsReachableFrom(FieldPath source) => Skip(SharedDepth(source)).OuterArrayDepth == 0;

    /// <summary>Whether this is the field, lies inside it or holds it.</summary>
    public bool Touches(FieldRoute field) =>
        field.Steps.OfType<string>().Zip(Names).All(pair => IsSame(pair.First, pair.Second));

    /// <summary>The steps from this path's field down to another. Null unless it is that field or holds it.</summary>
    public string?[]? StepsTo(FieldRoute field)
    {
        int[] named = [.. Enumerable.Range(0, field.Steps.Count).Where(at => field.Steps[at] is not null)];
        return named.Length >= Names.Count && Touches(field) ? [.. field.Steps.Skip(named[Names.Count - 1] + 1)] : null;
    }

    /// <summary>
    /// Where a field stands once this path's field has moved to another path. Null unless that is plain.
    /// </summary>
    /// <param name="depth">The number of names that lead to the struct within which it moves.</param>
    public FieldRoute? Moved(FieldRoute field, FieldPath to, int depth = 0)
    {
        if (StepsTo(field) is not string?[] rest)
            return null;
        int kept = StepsBefore(field.Steps, depth);
        bool leavesArray = field.Steps.SkipLast(rest.Length).Skip(kept).Contains(null);
        return leavesArray
            ? null
            : field with
            {
                Steps = [.. field.Steps.Take(kept), .. to.Names.Skip(depth), .. rest],
            };
    }

    /// <summary>
    /// The field as a column of the rows, or null if they lack it. A path through an array gives an array.
    /// </summary>
    /// <param name="start">Where the rows lie, if they are a struct within others.</param>
    /// <param name="change">Makes another column of the field's own values, inside any arrays.</param>
    public (Column Column, Place Place)? Get(
        Column rows,
        BatchWork work,
        Place? start = null,
        Func<Column, Place, Column>? change = null
    )
    {
        Place? found = null;
        if (Get(rows, start ?? Place.Root, 0) is Column column)
            return (column, found!);
        work.Unmatched.Add(Text);
        return null;

        Column? Get(Column parent, Place place, int depth)
        {
            if (depth == Names.Count || parent.Type.IsUntyped)
            {
                found ??= place;
                // Until an array on the way has shown a value, the result has no type either.
                bool hidesArray = depth < Names.Count && ArrayCount > 0;
                return change is null || hidesArray ? parent : change(parent, place);
            }
            if (parent.Type is ArrayType)
            {
                found ??= place;
                return Get(parent.Elements, place.Elements(parent), depth) is Column elements
                    ? parent.WithElements(elements)
                    : null;
            }
            List<NamedColumn> members = MembersOf(parent, place);
            return Find(members, Names[depth]) is >= 0 and int at
                ? Get(members[at].Column.Within(parent), place.Field(parent, members[at].Name), depth + 1)
                : null;
        }
    }

    /// <summary>
    /// The rows with another struct in place of the one that the first names lead to, through any arrays.
    /// </summary>
    public Column ChangeStruct(int depth, Column rows, BatchWork work, Func<Column, Place, Column> change) =>
        depth == 0
            ? change(rows, Place.Root)
            : Take(depth)
                .Replace(rows, work, (field, place) => [field with { Column = InArrays(field.Column, place, change) }]);

    /// <summary>
    /// Changes a column, or the innermost elements of an array. What has shown no value stays as it is.
    /// </summary>
    public static Column InArrays(Column column, Place place, Func<Column, Place, Column> change) =>
        column.Type switch
        {
            { IsUntyped: true } => column,
            ArrayType => column.WithElements(InArrays(column.Elements, place.Elements(column), change)),
            _ => change(column, place),
        };

    /// <summary>The rows with the field replaced, where it stands, by any number of others.</summary>
    public Column Replace(
        Column rows,
        BatchWork work,
        Func<NamedColumn, Place, IEnumerable<NamedColumn>> replace,
        Place? start = null
    )
    {
        if (Replace(rows, start ?? Place.Root, 0) is Column changed)
            return changed;
        work.Unmatched.Add(Text);
        return rows;

        Column? Replace(Column parent, Place place, int depth)
        {
            if (parent.Type.IsUntyped)
                return parent;
            if (parent.Type is ArrayType)
                return Replace(parent.Elements, place.Elements(parent), depth) is Column elements
                    ? parent.WithElements(elements)
                    : null;
            List<NamedColumn> members = MembersOf(parent, place);
            if (Find(members, Names[depth]) is not (>= 0 and int at))
                return null;
            Place inner = place.Field(parent, members[at].Name);
            if (depth == Names.Count - 1)
                return parent.WithMembers(
                    Unique([.. members[..at], .. replace(members[at], inner), .. members[(at + 1)..]])
                );
            if (Replace(members[at].Column, inner, depth + 1) is not Column member)
                return null;
            members[at] = members[at] with { Column = member };
            return parent.WithMembers(members);
        }
    }

    /// <summary>The rows with a new field here, in structs that are made if need be.</summary>
    public Column Add(Column rows, Column value, Place? start = null)
    {
        return Add(rows, start ?? Place.Root, 0);

        Column Add(Column parent, Place place, int depth)
        {
            List<NamedColumn> members = MembersOf(parent, place);
            int at = Find(members, Names[depth]);
            bool isNew = at < 0 || IsEmpty(members[at]);
            if (!isNew && depth == Names.Count - 1)
                throw Taken(Text);
            Column member =
                depth == Names.Count - 1
                    ? value
                    : Add(
                        isNew ? rows.WithMembers([]) : members[at].Column,
                        place.Field(parent, Names[depth]),
                        depth + 1
                    );
            // A struct that was null has a value now, so its other fields must be null by themselves.
            members = members.ConvertAll(other => other with { Column = other.Column.Within(parent) });
            if (at < 0)
                members.Add(NamedColumn.Declared(Names[depth], member));
            else
                members[at] = members[at] with { Column = member };
            return rows.WithMembers(members);
        }
    }

    /// <summary>A field that has shown no value gives way to another of its name.</summary>
    public static List<NamedColumn> Unique(List<NamedColumn> members)
    {
        HashSet<string> names = new(StringComparer.OrdinalIgnoreCase);
        if (members.Find(member => !IsEmpty(member) && !names.Add(member.Name)) is NamedColumn twice)
            throw Taken(twice.Name);
        return members.FindAll(member => !IsEmpty(member) || names.Add(member.Name));
    }

    public List<NamedColumn> MembersOf(Column parent, Place place) =>
        parent.Type is StructType ? parent.Members() : throw WrongType($"a struct on the way to {Text}", parent, place);

    public static BadDataException WrongType(string expected, Column found, Place place) =>
        new(
            $"field {Printable.Excerpt(place.ToString())}: expected {Printable.Escape(expected)}, "
                + $"found {Printable.Excerpt(found.Type.ToString())}. "
                + "If it holds JSON text, put from_json first. "
                + "If its values are of mixed kinds, fix its type with schemaHints"
        );

    private static bool IsEmpty(NamedColumn member) => member.Column.Type.IsUntyped || IsHollow(member.Column.Type);

    /// <summary>A struct whose fields have all been moved or dropped.</summary>
    private static bool IsHollow(DataType type) =>
        type is StructType row && row.Fields.All(field => IsHollow(field.Type));

    private static bool IsSame(string name, string other) => name.Equals(other, StringComparison.OrdinalIgnoreCase);

    /// <summary>The number of steps that the first names take, with the arrays that follow them.</summary>
    private static int StepsBefore(IReadOnlyList<string?> steps, int depth) =>
        Enumerable.Range(0, steps.Count).Where(at => steps[at] is not null).Skip(depth).FirstOrDefault(steps.Count);

    private static string? StepOf(string text) =>
        text switch
        {
            "[]" => null,
            ['`', ..] => text[1..^1].Replace("``", "`"),
            _ => text,
        };

    private static BadDataException Taken(string name) =>
        new($"there is a field {Printable.Excerpt(name)} already. Drop or rename that one first");

    [GeneratedRegex(
        @"^(?<step>`([^`]|``)+`|[^.`\[\]]+)(?<step>\[\])*(\.(?<step>`([^`]|``)+`|[^.`\[\]]+)(?<step>\[\])*)*$",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex Syntax();
}
