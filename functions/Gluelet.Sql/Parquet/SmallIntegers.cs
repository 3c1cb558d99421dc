using Gluelet.Sql.Native;
using Gluelet.Sql.Vectors;
using Gluelet.Types;

namespace Gluelet.Sql.Parquet;

/// <summary>Trino stores a table's smallint and tinyint as 32-bit integers, with no annotation.</summary>
internal static class SmallIntegers
{
    /// <summary>Gives each such column the table's type. Its copier then refuses a value that does not fit.</summary>
    public static VectorType Narrow(VectorType stored, DataType? declared) =>
        (stored.Id, declared) switch
        {
            (TypeId.Integer, { Kind: TypeKind.Byte }) => stored with { Id = TypeId.TinyInt },
            (TypeId.Integer, { Kind: TypeKind.Short }) => stored with { Id = TypeId.SmallInt },
            (TypeId.Struct, StructType row) => NarrowChildren(stored, field => row.Find(field.Name)?.Type),
            (TypeId.List, ArrayType array) => NarrowChildren(stored, _ => array.Element),
            (TypeId.Map, MapType map) => NarrowChildren(stored, _ => EntryOf(map)),
            _ => stored,
        };

    private static VectorType NarrowChildren(VectorType stored, Func<VectorType, DataType?> declaredFor) =>
        stored with
        {
            Children = [.. stored.Children.Select(child => Narrow(child, declaredFor(child)))],
        };

    private static StructType EntryOf(MapType map) => new([new("key", map.Key), new("value", map.Value)]);
}
