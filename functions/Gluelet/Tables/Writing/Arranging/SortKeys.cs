using System.Buffers.Binary;
using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Types;

namespace Gluelet.Tables.Writing.Arranging;

/// <summary>
/// Values as bytes that compare the way Spark sorts: nulls first, text by its UTF-8, NaN last, and both zeros alike.
/// </summary>
internal static class SortKeys
{
    public static void AppendNull(ByteBuffer key) => key.Append(0);

    public static void Append(ArrayData array, DataType type, int index, ByteBuffer key)
    {
        if (type.IsNested || !array.IsValid(index))
        {
            AppendNull(key);
            return;
        }

        key.Append(1);
        switch (type.Kind)
        {
            case TypeKind.Boolean:
                key.Append(array.BooleanAt(index) ? (byte)1 : (byte)0);
                break;
            case TypeKind.Float:
                AppendFloating(array.Values<float>()[index], key);
                break;
            case TypeKind.Double:
                AppendFloating(array.Values<double>()[index], key);
                break;
            case TypeKind.String or TypeKind.Binary:
                AppendBytes(array.BytesAt(index), key);
                break;
            default:
                int width = ColumnBuilder.WidthOf(type);
                key.Append(array.Buffers[1].Span.Slice(index * width, width));
                key.Written[^width..].Reverse();
                key.Written[^width] ^= 0x80;
                break;
        }
    }

    private static void AppendFloating(double value, ByteBuffer key)
    {
        long bits = SparkHash.CanonicalBits(value);
        key.AppendValue(BinaryPrimitives.ReverseEndianness(bits < 0 ? ~bits : bits ^ long.MinValue));
    }

    /// <summary>
    /// The end sorts before every byte, a zero included, so a text comes before those that it starts.
    /// </summary>
    private static void AppendBytes(ReadOnlySpan<byte> bytes, ByteBuffer key)
    {
        while (bytes.IndexOf((byte)0) is >= 0 and int zero)
        {
            key.Append(bytes[..zero]);
            key.Append([0, 1]);
            bytes = bytes[(zero + 1)..];
        }

        key.Append(bytes);
        key.Append([0, 0]);
    }
}
