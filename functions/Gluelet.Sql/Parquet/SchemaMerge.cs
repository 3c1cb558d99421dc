using Gluelet.Types;

namespace Gluelet.Sql.Parquet;

/// <summary>Joins the schemas of files by name. A type widens only where no value changes.</summary>
internal static class SchemaMerge
{
    /// <exception cref="BadDataException">No type holds both.</exception>
    public static StructType Merge(StructType earlier, StructType file, string path = "")
    {
        List<Field> fields = [.. earlier.Fields];
        Dictionary<string, int> positions = fields
            .Index()
            .ToDictionary(field => field.Item.Name, field => field.Index, StringComparer.OrdinalIgnoreCase);
        HashSet<string> seen = new(StringComparer.OrdinalIgnoreCase);
        foreach (Field field in file.Fields)
        {
            if (!seen.Add(field.Name))
                throw new BadDataException(
                    $"it has two columns named '{Printable.Excerpt(path + field.Name)}', apart from their case"
                );
            if (positions.TryGetValue(field.Name, out int at))
                fields[at] = fields[at] with { Type = Widen(fields[at].Type, field.Type, path + field.Name) };
            else
                fields.Add(field);
        }

        return new(fields);
    }

    /// <summary>Whether a merge left every type of <paramref name="earlier"/> as it was.</summary>
    public static bool OnlyAdds(DataType earlier, DataType merged) =>
        (earlier, merged) switch
        {
            (StructType a, StructType b) => a
                .Fields.Zip(b.Fields)
                .All(pair => OnlyAdds(pair.First.Type, pair.Second.Type)),
            (ArrayType a, ArrayType b) => OnlyAdds(a.Element, b.Element),
            (MapType a, MapType b) => a.Key == b.Key && OnlyAdds(a.Value, b.Value),
            _ => earlier == merged,
        };

    /// <summary>Makes a string of what is still <see cref="DataType.Untyped"/>.</summary>
    public static DataType Settle(DataType type) =>
        type switch
        {
            StructType row => new StructType([.. row.Fields.Select(field => field with { Type = Settle(field.Type) })]),
            ArrayType array => new ArrayType(Settle(array.Element)),
            MapType map => new MapType(Settle(map.Key), Settle(map.Value)),
            { IsUntyped: true } => DataType.String,
            _ => type,
        };

    private static DataType Widen(DataType earlier, DataType file, string path) =>
        (earlier, file) switch
        {
            ({ IsUntyped: true }, _) => file,
            (_, { IsUntyped: true }) => earlier,
            (StructType a, StructType b) => Merge(a, b, path + "."),
            (ArrayType a, ArrayType b) => new ArrayType(Widen(a.Element, b.Element, path)),
            (MapType a, MapType b) => new MapType(Widen(a.Key, b.Key, path), Widen(a.Value, b.Value, path)),
            _ => WidenScalar(earlier, file)
                ?? throw new BadDataException(
                    $"the column '{Printable.Excerpt(path)}' is {Printable.Excerpt(file.ToString())} here and {Printable.Excerpt(earlier.ToString())} in an earlier file, and no type holds both. Read them apart"
                ),
        };

    private static DataType? WidenScalar(DataType earlier, DataType file) =>
        (earlier, file) switch
        {
            _ when earlier == file => earlier,
            ({ Kind: >= TypeKind.Byte and <= TypeKind.Long }, { Kind: >= TypeKind.Byte and <= TypeKind.Long }) =>
                earlier.Kind > file.Kind ? earlier : file,
            ({ Kind: TypeKind.Float or TypeKind.Double }, { Kind: TypeKind.Float or TypeKind.Double }) =>
                DataType.Double,
            (
                { Kind: TypeKind.Timestamp or TypeKind.TimestampNtz },
                { Kind: TypeKind.Timestamp or TypeKind.TimestampNtz }
            ) => DataType.Timestamp,
            _ => WidenDigits(DigitsOf(earlier), DigitsOf(file)),
        };

    private static DecimalType? DigitsOf(DataType type) =>
        type.Kind switch
        {
            TypeKind.Byte => new(3, 0),
            TypeKind.Short => new(5, 0),
            TypeKind.Int => new(10, 0),
            TypeKind.Long => new(20, 0),
            _ => type as DecimalType,
        };

    private static DecimalType? WidenDigits(DecimalType? a, DecimalType? b)
    {
        if (a is null || b is null)
            return null;
        int scale = Math.Max(a.Scale, b.Scale),
            precision = scale + Math.Max(a.Precision - a.Scale, b.Precision - b.Scale);
        return precision <= DecimalType.MaxPrecision ? new(precision, scale) : null;
    }
}
