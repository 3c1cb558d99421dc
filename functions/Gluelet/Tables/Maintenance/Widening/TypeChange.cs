using Gluelet.Columns;
using Gluelet.Options;
using Gluelet.Transforms;
using Gluelet.Types;

namespace Gluelet.Tables.Maintenance.Widening;

/// <summary>A new type for one field of a table.</summary>
/// <param name="Steps">
/// From the row down: a field's name, or null for the elements of an array or the values of a map.
/// </param>
internal sealed record TypeChange(StructType Table, IReadOnlyList<string?> Steps, DataType From, DataType To)
{
    /// <summary>Whether it changes the names of the row's fields, and no type.</summary>
    public bool IsRespelling => Steps.Count == 0;

    public string Path =>
        string.Concat(
            Steps.Select((name, i) => name is null ? "[]" : $"{(i == 0 ? "" : ".")}{TypeSpelling.Quote(name)}")
        );

    /// <exception cref="InvalidJobException">The schema has no such field, or the type is not a wider one.</exception>
    public static TypeChange Of(StructType schema, FieldPath path, DataType to)
    {
        List<string?> steps = [];
        DataType from = schema;
        foreach (string name in path.Names)
        {
            while (from.ElementType is not null)
                Descend();
            IReadOnlyList<Field> fields = (from as StructType)?.Fields ?? [];
            Field field = (from as StructType)?.Find(name)
                ?? throw new InvalidJobException(
                    "the table has no field "
                        + $"{Printable.Excerpt(path.Text)}.{Suggestion.For(name, fields.Select(known => known.Name))}"
                );
            steps.Add(field.Name);
            from = field.Type;
        }

        for (string rest = path.Text; rest.EndsWith("[]", StringComparison.Ordinal); rest = rest[..^2])
            Descend();

        // Only a string can stand for a whole array, so any other type is meant for its elements.
        for (
            ;
            to.IsNested
                && to.Kind == from.Kind
                && to.ElementType is DataType inner
                && (to as MapType)?.Key == (from as MapType)?.Key;
            to = inner
        )
            Descend();
        while (to is { IsNested: false, Kind: not TypeKind.String } && from.ElementType is not null)
            Descend();

        TypeChange change = new(schema, steps, from, to);
        return from == to || TypeMerge.IsWidening(from, to)
            ? change
            : throw new InvalidJobException(
                $"{Printable.Excerpt(change.Path)} is {Printable.Excerpt($"{from}")}, "
                    + $"and {Printable.Excerpt($"{to}")} is not wider. "
                    + "An integer may become a wider one, a decimal or a double; "
                    + "a float a double; a decimal one with as many digits or more on each side of the point; "
                    + "and anything a string. For a field of a struct, give its path"
            );

        void Descend()
        {
            from = from.ElementType
                ?? throw new InvalidJobException(
                    $"{Printable.Excerpt(path.Text)}: expected an array or a map before [], "
                        + $"found {Printable.Excerpt($"{from}")}"
                );
            steps.Add(null);
        }
    }

    /// <summary>Gives every field a name that Athena can read. Each keeps its source key, and so its values.</summary>
    public static TypeChange Respelling(StructType schema, IReadOnlyList<string> partitionKeys)
    {
        return new(schema, Steps: [], schema, Respell(schema, ColumnNames.Catalog, kept: partitionKeys));

        static DataType Respell(DataType type, ColumnNames names, IReadOnlyList<string> kept)
        {
            if (type is ArrayType array)
                return new ArrayType(Respell(array.Element, names, kept: []));
            if (type is MapType map)
                return map with { Value = Respell(map.Value, names, kept: []) };
            if (type is not StructType row)
                return type;

            HashSet<string> taken = new(row.Fields.Select(field => field.Name), StringComparer.OrdinalIgnoreCase);
            Field Respelt(Field field)
            {
                field = field with { Type = Respell(field.Type, names.OfFields, kept: []) };
                bool isReadable =
                    kept.Contains(field.Name)
                    || names.NameFor(field.Name).Equals(field.Name, StringComparison.OrdinalIgnoreCase);
                return isReadable
                    ? field
                    : field with
                    {
                        Name = names.UniqueNameFor(field.Name, taken),
                        Spelling = field.Key,
                    };
            }

            return new StructType([.. row.Fields.Select(Respelt)]);
        }
    }

    public StructType Apply(StructType schema) =>
        (StructType)Apply(Column.Nulls(schema, 0), (_, _) => Column.Nulls(To, 0), (around, _) => around).Type;

    /// <summary>
    /// The rows with the field replaced. A struct that lacks it gets it, since values for it may have been rescued.
    /// </summary>
    /// <param name="replaceAround">Then gets each array or map that holds the values with no struct in between.</param>
    public Column Apply(Column rows, Func<Column, Place, Column> replace, Func<Column, Place, Column> replaceAround)
    {
        return Within(rows, Place.Root, 0);

        Column Within(Column parent, Place place, int depth)
        {
            if (depth == Steps.Count)
                return replace(parent, place);
            if (Steps[depth] is not string name)
            {
                if (parent.Type.ElementType is null)
                    return parent;
                Column around = parent.WithElements(Within(parent.Elements, place.Elements(parent), depth + 1));
                return Steps.Skip(depth).All(step => step is null) ? replaceAround(around, place) : around;
            }

            if (parent.Type is not StructType type)
                return parent;
            List<NamedColumn> members = parent.Members();
            if (type.IndexOf(name) is >= 0 and int at)
                members[at] = members[at] with
                {
                    Column = Within(members[at].Column, place.Field(parent, name), depth + 1),
                };
            else if (depth == Steps.Count - 1)
                members.Add(new(name, replace(Column.Nulls(To, parent.Length), place.Field(parent, name))));
            return parent.WithMembers(members);
        }
    }
}
