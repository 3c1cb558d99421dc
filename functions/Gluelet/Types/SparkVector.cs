namespace Gluelet.Types;

/// <summary>
/// Spark ML's vector, which is stored as a struct. Any struct of exactly this shape counts as one, so that it stays a
/// vector through catalogs, queries and compaction, none of which could carry a mark.
/// </summary>
internal static class SparkVector
{
    /// <summary>The values of the field <c>type</c>. A dense vector has no size and no indices.</summary>
    public const sbyte Sparse = 0;
    public const sbyte Dense = 1;

    public static StructType Type { get; } =
        new([
            new("type", DataType.Byte),
            new("size", DataType.Int),
            new("indices", new ArrayType(DataType.Int)),
            new("values", new ArrayType(DataType.Double)),
        ]);

    public static bool IsIn(DataType? type) =>
        type is StructType row
            ? row.Equals(Type) || row.Fields.Any(field => IsIn(field.Type))
            : type is not null && IsIn(type.ElementType);
}
