using System.Text;
using Gluelet.Columns;
using Gluelet.Types;
using ArrayData = Apache.Arrow.ArrayData;

namespace Gluelet.Sql.Kernels;

/// <summary>
/// Values as plain objects. Integers, days and microseconds are longs, floats are doubles, and decimals are
/// <see cref="BigDecimal"/>s. Arrays and structs are arrays of objects, and a map is an array of key and value pairs.
/// </summary>
internal static class Boxed
{
    public static object? At(ArrayData array, DataType type, int index) =>
        !array.IsValid(index)
            ? null
            : type.Kind switch
            {
                TypeKind.Boolean => array.BooleanAt(index),
                TypeKind.Byte => (long)array.Values<sbyte>()[index],
                TypeKind.Short => (long)array.Values<short>()[index],
                TypeKind.Int or TypeKind.Date => (long)array.Values<int>()[index],
                TypeKind.Float => (double)array.Values<float>()[index],
                TypeKind.Double => array.Values<double>()[index],
                TypeKind.Decimal => new BigDecimal(array.Values<Int128>()[index], ((DecimalType)type).Scale),
                TypeKind.String => Encoding.UTF8.GetString(array.BytesAt(index)),
                TypeKind.Binary => array.BytesAt(index).ToArray(),
                TypeKind.Struct => Fields(array.Children, (StructType)type, index),
                TypeKind.Array or TypeKind.Map => Elements(array, ElementOf(type), index),
                _ => array.Values<long>()[index],
            };

    public static object?[] Fields(ArrayData[] columns, StructType type, int index)
    {
        object?[] fields = new object?[columns.Length];
        for (int i = 0; i < fields.Length; i++)
            fields[i] = At(columns[i], type.Fields[i].Type, index);
        return fields;
    }

    /// <summary>Of an array, or a map's entry.</summary>
    public static DataType ElementOf(DataType type) =>
        type is MapType map ? new StructType([new("key", map.Key), new("value", map.Value)]) : type.ElementType!;

    /// <summary>Spark's order of values of one type: nulls first, strings by their UTF-8 bytes, NaN last.</summary>
    public static int Compare(object? a, object? b) =>
        (a, b) switch
        {
            (null, _) or (_, null) => (a is not null).CompareTo(b is not null),
            (double x, double y) when double.IsNaN(x) || double.IsNaN(y) => double.IsNaN(x).CompareTo(double.IsNaN(y)),
            (string x, string y) => Compare(Encoding.UTF8.GetBytes(x), Encoding.UTF8.GetBytes(y)),
            (byte[] x, byte[] y) => x.AsSpan().SequenceCompareTo(y),
            (BigDecimal x, BigDecimal y) => (x - y).Unscaled.Sign,
            (object?[] x, object?[] y) => x.Zip(y, Compare).FirstOrDefault(order => order != 0, x.Length - y.Length),
            _ => ((IComparable)a).CompareTo(b),
        };

    public static IComparer<object?> Order { get; } = Comparer<object?>.Create(Compare);

    private static object?[] Elements(ArrayData array, DataType element, int index)
    {
        int start = array.Offsets()[index];
        object?[] elements = new object?[array.Offsets()[index + 1] - start];
        for (int i = 0; i < elements.Length; i++)
            elements[i] = At(array.Children[0], element, start + i);
        return elements;
    }
}
