namespace Gluelet.Types;

/// <summary>The one merge of two types, for inference in every format and for the growth of a table.</summary>
internal static class TypeMerge
{
    /// <summary>The narrowest type for the values of both. Kinds that have none in common become a string.</summary>
    public static DataType Widest(DataType a, DataType b) => ByName(a, b, (x, y) => Common(x, y) ?? DataType.String)!;

    /// <summary>The narrowest scalar type for the values of both, or null if that is only a string.</summary>
    public static DataType? Common(DataType a, DataType b)
    {
        if (a == b || b.IsUntyped)
            return a;
        if (a.IsUntyped)
            return b;
        if (a.IsInteger && b.IsInteger)
            return a.Kind > b.Kind ? a : b;
        if (a.IsNumber && b.IsNumber)
            return CommonDecimal(DigitsOf(a), DigitsOf(b)) ?? DataType.Double;
        if (a.IsTime && b.IsTime)
            return a == DataType.Timestamp || b == DataType.Timestamp ? DataType.Timestamp : DataType.TimestampNtz;
        return null;
    }

    /// <summary>Whether one scalar type holds every value of another, unchanged.</summary>
    public static bool HoldsAll(DataType from, DataType to)
    {
        if (from == to || from.IsUntyped || (from.IsTimestamp && to == DataType.Timestamp))
            return true;
        return (from.IsInteger || from is DecimalType) && (to.IsInteger || to is DecimalType) && Common(from, to) == to;
    }

    /// <summary>
    /// Whether a user may give a column this new type. The odd value that it cannot hold is then rescued.
    /// </summary>
    public static bool IsWidening(DataType from, DataType to)
    {
        if (to.Kind == TypeKind.String || (from.IsInteger && to is DecimalType))
            return true;
        return from.IsNumber && Common(from, to) == to && !(from is DecimalType && to == DataType.Double);
    }

    /// <summary>
    /// Merges containers, and structs field by field. Fields match whatever their case, and those that only
    /// <paramref name="b"/> has come last.
    /// </summary>
    /// <param name="mergeOthers">Decides every other pair. Its null makes the whole result null.</param>
    public static DataType? ByName(DataType a, DataType b, Func<DataType, DataType, DataType?> mergeOthers)
    {
        switch (a, b)
        {
            case (StructType ours, StructType theirs):
                return ByName(ours, theirs, mergeOthers);
            case (ArrayType ours, ArrayType theirs):
                return ByName(ours.Element, theirs.Element, mergeOthers) is DataType element
                    ? new ArrayType(element)
                    : null;
            case (MapType ours, MapType theirs):
                DataType? key = ByName(ours.Key, theirs.Key, mergeOthers);
                DataType? value = ByName(ours.Value, theirs.Value, mergeOthers);
                return key is null || value is null ? null : new MapType(key, value);
            default:
                return mergeOthers(a, b);
        }
    }

    /// <inheritdoc cref="ByName(DataType, DataType, Func{DataType, DataType, DataType})"/>
    public static StructType? ByName(StructType a, StructType b, Func<DataType, DataType, DataType?> mergeOthers)
    {
        List<Field> fields = [.. a.Fields];
        Dictionary<string, int> positions = a.PositionsByName();
        foreach (Field field in b.Fields)
        {
            if (!positions.TryGetValue(field.Name, out int at))
                fields.Add(field);
            else if (ByName(fields[at].Type, field.Type, mergeOthers) is DataType merged)
                fields[at] = fields[at] with { Type = merged };
            else
                return null;
        }

        return new(fields);
    }

    /// <summary>As in Spark, a bigint counts as 20 digits. Null for a float or a double.</summary>
    private static DecimalType? DigitsOf(DataType number) =>
        number.Kind switch
        {
            TypeKind.Byte => new(3, 0),
            TypeKind.Short => new(5, 0),
            TypeKind.Int => new(10, 0),
            TypeKind.Long => new(20, 0),
            _ => number as DecimalType,
        };

    private static DecimalType? CommonDecimal(DecimalType? a, DecimalType? b)
    {
        if (a is null || b is null)
            return null;
        int scale = Math.Max(a.Scale, b.Scale);
        int precision = scale + Math.Max(a.Precision - a.Scale, b.Precision - b.Scale);
        return precision <= DecimalType.MaxPrecision ? new(precision, scale) : null;
    }
}
