using System.Text.RegularExpressions;
using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Options;
using Gluelet.Types;

namespace Gluelet.Transforms;

/// <summary>
/// Names a field at any depth, as in <c>items[].`unit price`</c>. Names ignore case, and the <c>[]</c> may be left out.
/// </summary>
internal sealed partial record FieldPath(string Text, IReadOnlyList<string> Names)
{
    public string Last => Names[^1];

    public static FieldPath Parse(string text) =>
        Syntax().Match(text) is { Success: true } path
            ? new(
                text,
                [
                    .. path.Groups["name"]
                        .Captures.Select(name =>
                            name.Value[0] == '`' ? name.Value[1..^1].Replace("``", "`") : name.Value
                        ),
                ]
            )
            : throw new FormatException(
                $"expected a path such as user.name, items[].price or `odd.name`, found '{Printable.Excerpt(text)}'"
            );

    public static Option<FieldPath?> Declare(OptionGroup group, string name) =>
        group.Value<FieldPath?>(name, value => Parse(OptionValue.NonEmptyText(value)), null);

    /// <summary>The position of a field, or -1. Of names that differ only in case, the exact one is meant.</summary>
    public static int Find(List<NamedColumn> members, string name) =>
        members.FindIndex(member => member.Key == name) is >= 0 and int exact
            ? exact
            : members.FindIndex(member => member.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    /// <summary>Whether this is the field, lies inside it or holds it.</summary>
    public bool Touches(FieldRoute field) =>
        field
            .Steps.OfType<string>()
            .Zip(Names)
            .All(pair => pair.First.Equals(pair.Second, StringComparison.OrdinalIgnoreCase));

    /// <summary>The steps from this path's field down to another. Null unless it is that field or holds it.</summary>
    public string?[]? StepsTo(FieldRoute field)
    {
        int[] named = [.. Enumerable.Range(0, field.Steps.Count).Where(at => field.Steps[at] is not null)];
        return named.Length >= Names.Count && Touches(field) ? [.. field.Steps.Skip(named[Names.Count - 1] + 1)] : null;
    }

    /// <summary>
    /// Where a field stands once this path's field has moved to another path. Null unless that is plain.
    /// </summary>
    public FieldRoute? Moved(FieldRoute field, FieldPath to)
    {
        bool isInArray = field.Steps.Take(Names.Count).Contains(null);
        return !isInArray && StepsTo(field) is string?[] rest ? field with { Steps = [.. to.Names, .. rest] } : null;
    }

    /// <summary>
    /// The field as a column of the rows, or null if they lack it. A path through an array gives an array.
    /// </summary>
    public (Column Column, Place Place)? Get(Column rows, BatchWork work)
    {
        Place found = Place.Root;
        if (Get(rows, Place.Root, 0) is Column column)
            return (column, found);
        work.Unmatched.Add(Text);
        return null;

        Column? Get(Column parent, Place place, int depth)
        {
            if (depth == Names.Count || parent.Type.IsUntyped)
            {
                found = found == Place.Root ? place : found;
                return parent;
            }
            if (parent.Type is ArrayType)
            {
                found = found == Place.Root ? place : found;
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

    /// <summary>The rows with the field replaced, where it stands, by any number of others.</summary>
    public Column Replace(Column rows, BatchWork work, Func<NamedColumn, Place, IEnumerable<NamedColumn>> replace)
    {
        if (Replace(rows, Place.Root, 0) is Column changed)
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
    public Column Add(Column rows, Column value)
    {
        return Add(rows, Place.Root, 0);

        Column Add(Column parent, Place place, int depth)
        {
            List<NamedColumn> members = MembersOf(parent, place);
            int at = Find(members, Names[depth]);
            bool isNew = at < 0 || members[at].Column.Type.IsUntyped;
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
        if (members.Find(member => !member.Column.Type.IsUntyped && !names.Add(member.Name)) is NamedColumn twice)
            throw Taken(twice.Name);
        return members.FindAll(member => !member.Column.Type.IsUntyped || names.Add(member.Name));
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

    private static BadDataException Taken(string name) =>
        new($"there is a field {Printable.Excerpt(name)} already. Drop or rename that one first");

    [GeneratedRegex(
        @"^(?<name>`([^`]|``)+`|[^.`\[\]]+)(\[\])*(\.(?<name>`([^`]|``)+`|[^.`\[\]]+)(\[\])*)*$",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex Syntax();
}
