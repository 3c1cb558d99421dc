using System.Text;
using Apache.Arrow;
using Gluelet.Time;
using Gluelet.Types;

namespace Gluelet.Columns;

/// <summary>A scalar as Spark casts it to a string.</summary>
internal static class ScalarText
{
    public static string Of(ArrayData array, DataType type, int index) =>
        type.Kind switch
        {
            TypeKind.Boolean => array.BooleanAt(index) ? "true" : "false",
            TypeKind.Byte => array.Values<sbyte>()[index].ToString(),
            TypeKind.Short => array.Values<short>()[index].ToString(),
            TypeKind.Int => array.Values<int>()[index].ToString(),
            TypeKind.Long => array.Values<long>()[index].ToString(),
            TypeKind.Float or TypeKind.Double or TypeKind.Decimal => NumberText(array, type, index),
            TypeKind.Date => Epoch.DateText(array.Values<int>()[index]),
            TypeKind.Timestamp or TypeKind.TimestampNtz => Epoch.TimestampText(array.Values<long>()[index]),
            _ => Encoding.UTF8.GetString(array.BytesAt(index)),
        };

    private static string NumberText(ArrayData array, DataType type, int index)
    {
        ByteBuffer text = new();
        ScalarWriter.Write(array, type, index, DateTimeFormats.Default, text);
        return Encoding.UTF8.GetString(text.Written);
    }
}
