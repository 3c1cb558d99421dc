using Gluelet.Types;
using Arrow = Apache.Arrow.Types;

namespace Gluelet.Columns;

internal static class ArrowTypes
{
    private static readonly Arrow.TimestampType s_instant = new(Arrow.TimeUnit.Microsecond, "UTC");
    private static readonly Arrow.TimestampType s_wallClock = new(Arrow.TimeUnit.Microsecond, (string?)null);

    public static Arrow.IArrowType From(DataType type) =>
        type switch
        {
            DecimalType number => new Arrow.Decimal128Type(number.Precision, number.Scale),
            ArrayType array => new Arrow.ListType(From(array.Element)),
            MapType map => new Arrow.MapType(From(map.Key), From(map.Value)),
            // Arrow has no struct without fields, which is what a reader knows before its first record.
            StructType { Fields.Count: 0 } => Arrow.NullType.Default,
            StructType row => new Arrow.StructType([
                .. row.Fields.Select(field => new Apache.Arrow.Field(field.Name, From(field.Type), nullable: true)),
            ]),
            _ => type.Kind switch
            {
                TypeKind.Boolean => Arrow.BooleanType.Default,
                TypeKind.Byte => Arrow.Int8Type.Default,
                TypeKind.Short => Arrow.Int16Type.Default,
                TypeKind.Int => Arrow.Int32Type.Default,
                TypeKind.Long => Arrow.Int64Type.Default,
                TypeKind.Float => Arrow.FloatType.Default,
                TypeKind.Double => Arrow.DoubleType.Default,
                TypeKind.Binary => Arrow.BinaryType.Default,
                TypeKind.Date => Arrow.Date32Type.Default,
                TypeKind.Timestamp => s_instant,
                TypeKind.TimestampNtz => s_wallClock,
                _ => Arrow.StringType.Default,
            },
        };
}
