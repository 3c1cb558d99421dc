using Gluelet.Types;
using Type = Parquet.Meta.Type;

namespace Gluelet.Formats.Parquet.Layout;

/// <summary>How a scalar is stored, by Spark's choices.</summary>
/// <param name="Width">The bytes of a value in a fragment, or 0 where each starts with its length.</param>
internal readonly record struct PhysicalType(Type Kind, int Width)
{
    public const int MaxInt64Digits = 18;

    public static PhysicalType Of(DataType type) =>
        type switch
        {
            { Kind: TypeKind.Boolean } => new(Type.BOOLEAN, 1),
            { Kind: TypeKind.Byte or TypeKind.Short or TypeKind.Int or TypeKind.Date }
            or DecimalType { Precision: <= 9 } => new(Type.INT32, 4),
            { Kind: TypeKind.Long or TypeKind.Timestamp or TypeKind.TimestampNtz }
            or DecimalType { Precision: <= MaxInt64Digits } => new(Type.INT64, 8),
            { Kind: TypeKind.Float } => new(Type.FLOAT, 4),
            { Kind: TypeKind.Double } => new(Type.DOUBLE, 8),
            DecimalType number => new(
                Type.FIXED_LEN_BYTE_ARRAY,
                (int)Math.Ceiling((number.Precision * Math.Log2(10) + 1) / 8)
            ),
            _ => new(Type.BYTE_ARRAY, 0),
        };
}
