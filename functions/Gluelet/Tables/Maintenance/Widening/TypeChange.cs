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

    /// <summary>The type of a field, or of the innermost elements that it holds.</summary>
    public static DataType LeafOf(StructType schema, FieldPath path)
    {
        DataType type = Find(schema, path, steps: []);
        while (type.ElementType is DataType element)
            type = element;
        return type;
    }

    /// <exception cref="InvalidJobException">The schema has no such field, or the type is not a wider one.</exception>
    public static TypeChange Of(StructType schema, FieldPath path, DataType to)
    {
        List<string?> steps = [];
        DataType from = Find(schema, path, steps);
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
        while (to is MapType && from is ArrayType)
            Descend();

        TypeChange change = new(schema, steps, from, to);
        return from == to || TypeMerge.IsWidening(from, to) || IsMapOfFields(from, to)
            ? change
            : throw new InvalidJobException(
                $"{Printable.Excerpt(change.Path)} is {Printable.Excerpt($"{from}")}, "
                    + $"and {Printable.Excerpt($"{to}")} is not wider. "
                    + "An integer may become a wider one, a decimal or a double; "
                    + "a float a double; a decimal one with as many digits or more on each side of the point; "
                    + "a struct a map<string,T> if T holds each of its fields; "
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

    /// <param name="steps">Gets those that lead to the field.</param>
    private static DataType Find(StructType schema, FieldPath path, List<string?> steps)
    {
        DataType type = schema;
        foreach (string name in path.Names)
        {
            for (; type.ElementType is DataType element; type = element)
                steps.Add(null);
            IReadOnlyList<Field> fields = (type as StructType)?.Fields ?? [];
            Field field = (type as StructType)?.Find(name)
                ?? throw new InvalidJobException(
                    "the table has no field "
                        + $"{Printable.Excerpt(path.Text)}.{Suggestion.For(name, fields.Select(known => known.Name))}"
                );
            steps.Add(field.Name);
            type = field.Type;
        }

        return type;
    }

    private static bool IsMapOfFields(DataType from, DataType to) =>
        from is StructType row
        && to is MapType { Key.Kind: TypeKind.String } map
        && row.Fields.All(field => Holds(map.Value, field.Type));

    private static bool Holds(DataType wide, DataType narrow) =>
        (wide, narrow) switch
        {
            (StructType all, StructType some) => some.Fields.All(field =>
                all.Find(field.Key) is Field same && Holds(same.Type, field.Type)
            ),
            (ArrayType, ArrayType) or (MapType, MapType) => Holds(wide.ElementType!, narrow.ElementType!),
            _ => wide == narrow || TypeMerge.IsWidening(narrow, wide) || IsMapOfFields(narrow, wide),
        };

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
