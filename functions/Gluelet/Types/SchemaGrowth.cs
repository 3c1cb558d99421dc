namespace Gluelet.Types;

/// <summary>A table's schema only grows: fields are appended, and no type changes.</summary>
internal static class SchemaGrowth
{
    /// <summary>
    /// The table with the new fields of <paramref name="incoming"/> at the end, or null where two types differ.
    /// The two kinds of timestamp count as one, since a catalog has one name for both.
    /// </summary>
    public static StructType? Append(StructType table, StructType incoming) =>
        TypeMerge.ByName(table, incoming, (ours, theirs) =>
            ours == theirs || (ours.IsTimestamp && theirs.IsTimestamp) ? ours : null
        );

    /// <summary>
    /// True when every field of <paramref name="part"/> is in <paramref name="whole"/>, with the same type.
    /// </summary>
    public static bool Contains(StructType whole, StructType part) => whole.Equals(Append(whole, part));

    /// <summary>Whether the fields that both have are of exactly the same types.</summary>
    public static bool HasSameTypes(StructType a, StructType b) =>
        TypeMerge.ByName(a, b, (ours, theirs) => ours == theirs ? ours : null) is not null;

    /// <summary>
    /// Whether each name that both have stands for the same source key. Racing writers may have named two keys alike.
    /// </summary>
    public static bool HasSameOwners(DataType a, DataType b)
    {
        if (a.ElementType is DataType ourElement && b.ElementType is DataType theirElement)
            return HasSameOwners(ourElement, theirElement);
        if (a is not StructType ours || b is not StructType theirs)
            return true;

        Dictionary<string, int> positions = ours.PositionsByName();
        HashSet<string> ourKeys = [.. ours.Fields.Select(field => field.Key)];
        HashSet<string> theirKeys = [.. theirs.Fields.Select(field => field.Key)];
        return theirs.Fields.All(field =>
            positions.TryGetValue(field.Name, out int at)
                ? IsSame(ours.Fields[at], field)
                : !ourKeys.Contains(field.Key)
        );

        bool IsSame(Field our, Field their)
        {
            // Keys that differ only in case share a column, unless either side has given them two.
            bool areKeptApart = our.Key != their.Key && (ourKeys.Contains(their.Key) || theirKeys.Contains(our.Key));
            return !areKeptApart
                && our.Key.Equals(their.Key, StringComparison.OrdinalIgnoreCase)
                && HasSameOwners(our.Type, their.Type);
        }
    }
}
