namespace Gluelet.Types;

/// <summary>A table's schema only grows: fields are appended, and no type changes.</summary>
internal static class SchemaGrowth
{
    /// <summary>The table with the new fields of <paramref name="incoming"/> at the end, or null where the two disagree.</summary>
    public static StructType? Append(StructType table, StructType incoming) => Grow(table, incoming) as StructType;

    /// <summary>True when every field of <paramref name="part"/> is in <paramref name="whole"/>, with the same type.</summary>
    public static bool Contains(StructType whole, StructType part) => whole.Equals(Append(whole, part));

    private static DataType? Grow(DataType table, DataType incoming) =>
        (table, incoming) switch
        {
            (StructType ours, StructType theirs) => GrowStruct(ours, theirs),
            (ArrayType ours, ArrayType theirs) => Grow(ours.Element, theirs.Element) is DataType element
                ? new ArrayType(element)
                : null,
            (MapType ours, MapType theirs) => ours.Key == theirs.Key && Grow(ours.Value, theirs.Value) is DataType value
                ? new MapType(ours.Key, value)
                : null,
            // A catalog has one name for both kinds of timestamp.
            ({ Kind: TypeKind.Timestamp }, { Kind: TypeKind.TimestampNtz })
            or ({ Kind: TypeKind.TimestampNtz }, { Kind: TypeKind.Timestamp }) => table,
            _ => table == incoming ? table : null,
        };

    private static StructType? GrowStruct(StructType table, StructType incoming)
    {
        List<Field> fields = [.. table.Fields];
        Dictionary<string, int> positions = new(StringComparer.OrdinalIgnoreCase);
        for (int i = 0; i < fields.Count; i++)
            positions[fields[i].Name] = i;
        foreach (Field field in incoming.Fields)
        {
            if (!positions.TryGetValue(field.Name, out int at))
                fields.Add(field);
            else if (
                Grow(fields[at].Type, field.Type) is DataType grown
                && !HoldsAnotherKey(fields[at], field, table, incoming)
            )
                fields[at] = fields[at] with { Type = grown };
            else
                return null;
        }

        return new(fields);
    }

    /// <summary>Two writers that each told <c>e</c> from <c>E</c> may have given the suffix to different spellings.</summary>
    private static bool HoldsAnotherKey(Field ours, Field theirs, StructType table, StructType incoming)
    {
        string ourKey = ours.Spelling ?? ours.Name,
            theirKey = theirs.Spelling ?? theirs.Name;
        return ourKey != theirKey
            && (
                table.Fields.Any(field => field.Spelling == theirKey)
                || incoming.Fields.Any(field => field.Spelling == ourKey)
            );
    }
}
