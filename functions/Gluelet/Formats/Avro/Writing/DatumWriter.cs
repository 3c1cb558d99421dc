using System.Buffers.Binary;
using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Formats.Avro.Schemas;
using Gluelet.Types;

namespace Gluelet.Formats.Avro.Writing;

/// <summary>
/// Encodes values by a schema that is spelt as <see cref="AvroSchemaJson"/> does, with or without its unions.
/// </summary>
internal static class DatumWriter
{
    public static void WriteBytes(ReadOnlySpan<byte> bytes, ByteBuffer output)
    {
        Varint.WriteSigned(bytes.Length, output);
        output.Append(bytes);
    }

    public static void Write(AvroType type, ArrayData values, int index, ByteBuffer output)
    {
        if (type is { Kind: AvroKind.Union, Parts: [_, AvroField present] })
        {
            bool isValid = values.IsValid(index);
            Varint.WriteSigned(isValid ? 1 : 0, output);
            if (!isValid)
                return;
            type = present.Type;
        }

        switch (type.Type.Kind)
        {
            case TypeKind.Boolean or TypeKind.Float or TypeKind.Double:
                output.Append(values.RawAt(type.Type, index));
                break;
            case TypeKind.Byte:
                Varint.WriteSigned(values.Values<sbyte>()[index], output);
                break;
            case TypeKind.Short:
                Varint.WriteSigned(values.Values<short>()[index], output);
                break;
            case TypeKind.Int or TypeKind.Date:
                Varint.WriteSigned(values.Values<int>()[index], output);
                break;
            case TypeKind.Long or TypeKind.Timestamp or TypeKind.TimestampNtz:
                Varint.WriteSigned(values.Values<long>()[index], output);
                break;
            case TypeKind.Decimal:
                WriteDecimal(values.Values<Int128>()[index], output);
                break;
            case TypeKind.String or TypeKind.Binary:
                WriteBytes(values.BytesAt(index), output);
                break;
            case TypeKind.Struct:
                for (int i = 0; i < type.Parts.Length; i++)
                    Write(type.Parts[i].Type, values.Children[i], index, output);
                break;
            default:
                WriteEntries(type, values, index, output);
                break;
        }
    }

    /// <summary>In the fewest bytes that keep its sign.</summary>
    private static void WriteDecimal(Int128 unscaled, ByteBuffer output)
    {
        Span<byte> bytes = stackalloc byte[16];
        BinaryPrimitives.WriteInt128BigEndian(bytes, unscaled);
        int signBits = (int)Int128.LeadingZeroCount(unscaled < 0 ? ~unscaled : unscaled);
        WriteBytes(bytes[((signBits - 1) / 8)..], output);
    }

    private static void WriteEntries(AvroType type, ArrayData values, int index, ByteBuffer output)
    {
        (int start, int end) = (values.Offsets()[index], values.Offsets()[index + 1]);
        ArrayData[] parts = type.Kind is AvroKind.Map ? values.Children[0].Children : values.Children;
        if (end > start)
            Varint.WriteSigned(end - start, output);
        for (int entry = start; entry < end; entry++)
        {
            for (int i = 0; i < parts.Length; i++)
                Write(type.Parts[i].Type, parts[i], entry, output);
        }

        Varint.WriteSigned(0, output);
    }
}
