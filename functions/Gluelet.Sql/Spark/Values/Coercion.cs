using Gluelet.Types;

namespace Gluelet.Sql.Spark.Values;

/// <summary>
/// The type in which Spark brings values together when ANSI mode is off. Unlike <see cref="TypeMerge"/>, which serves
/// tables, these rules may lose digits.
/// </summary>
internal static class Coercion
{
    /// <summary>What a string or a double becomes where a decimal is wanted.</summary>
    public static DecimalType UsualDecimal { get; } = new(DecimalType.MaxPrecision, 18);

    /// <summary>As for <c>coalesce</c>, <c>CASE</c>, <c>IN</c> and <c>UNION</c>.</summary>
    public static DataType Wider(IEnumerable<DataType> types, bool promotesToString = true) =>
        types
            .OrderBy(type => !HasString(type))
            .Aggregate(DataType.Untyped, (a, b) => Wider(a, b, promotesToString) ?? throw Mismatch(a, b));

    public static DataType ForComparison(DataType a, DataType b) =>
        (a, b) switch
        {
            _ when IsString(a) && IsScalar(b) => b is DecimalType ? DataType.Double : b,
            _ when IsString(b) && IsScalar(a) => a is DecimalType ? DataType.Double : a,
            _ => Wider([a, b], promotesToString: false),
        };

    /// <summary>Whether Spark casts by itself, for a function that wants <paramref name="to"/>.</summary>
    public static bool IsImplicit(DataType from, DataType to) =>
        from == to
        || from.IsUntyped
        || (from.IsNumber && to.IsNumber)
        || (from.IsTime && to.IsTime)
        || (IsString(from) && (to.IsNumber || to.IsTime || to == DataType.Binary))
        || (!from.IsNested && IsString(to));

    /// <summary>Null for a type that is neither an integer nor a decimal.</summary>
    public static DecimalType? AsDecimal(DataType type) =>
        type.Kind switch
        {
            TypeKind.Byte => new(3, 0),
            TypeKind.Short => new(5, 0),
            TypeKind.Int => new(10, 0),
            TypeKind.Long => new(20, 0),
            _ => type as DecimalType,
        };

    public static bool IsString(DataType type) => type == DataType.String;

    public static bool IsFloating(DataType type) => type.Kind is TypeKind.Float or TypeKind.Double;

    private static bool IsScalar(DataType type) => !type.IsNested && !type.IsUntyped;

    private static bool HasString(DataType type) =>
        IsString(type) || (type is ArrayType array && HasString(array.Element));

    private static TranslationException Mismatch(DataType a, DataType b) =>
        new(
            $"{Printable.Excerpt(a.ToString())} and {Printable.Excerpt(b.ToString())} do not go together. "
                + "Cast one of them"
        );

    private static DataType? Wider(DataType a, DataType b, bool promotesToString) =>
        (a, b) switch
        {
            _ when a == b || b.IsUntyped => a,
            _ when a.IsUntyped => b,
            _ when a.IsNumber && b.IsNumber => WiderNumber(a, b),
            _ when a.IsTime && b.IsTime => a == DataType.Timestamp || b == DataType.Date ? a : b,
            (ArrayType x, ArrayType y) when Wider(x.Element, y.Element, promotesToString) is DataType element =>
                new ArrayType(element),
            (MapType x, MapType y)
                when Wider(x.Key, y.Key, promotesToString) is DataType key
                    && Wider(x.Value, y.Value, promotesToString) is DataType value => new MapType(key, value),
            (StructType x, StructType y) => WiderStruct(x, y, promotesToString),
            _ when promotesToString && IsString(a) && IsPromoted(b) => a,
            _ when promotesToString && IsString(b) && IsPromoted(a) => b,
            _ => null,
        };

    private static bool IsPromoted(DataType type) => type.IsNumber || type.IsTime;

    private static DataType WiderNumber(DataType a, DataType b)
    {
        if (a is not DecimalType && b is not DecimalType)
            return a.Kind > b.Kind ? a : b;
        if ((AsDecimal(a), AsDecimal(b)) is not (DecimalType x, DecimalType y))
            return DataType.Double;
        int whole = Math.Max(x.Precision - x.Scale, y.Precision - y.Scale);
        int scale = Math.Min(Math.Max(x.Scale, y.Scale), DecimalType.MaxPrecision - whole);
        return new DecimalType(whole + scale, scale);
    }

    private static StructType? WiderStruct(StructType a, StructType b, bool promotesToString)
    {
        List<Field> fields = [];
        foreach ((Field x, Field y) in a.Fields.Zip(b.Fields))
        {
            if (
                x.Name.Equals(y.Name, StringComparison.OrdinalIgnoreCase)
                && Wider(x.Type, y.Type, promotesToString) is DataType type
            )
                fields.Add(new(x.Name, type));
        }

        return fields.Count == Math.Max(a.Fields.Count, b.Fields.Count) ? new(fields) : null;
    }
}
