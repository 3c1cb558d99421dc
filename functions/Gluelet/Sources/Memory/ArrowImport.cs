using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Types;
using ArrowType = Apache.Arrow.Types;
using Field = Gluelet.Types.Field;

namespace Gluelet.Sources.Memory;

/// <summary>
/// Brings other programs' Arrow arrays, which may be slices and have other units, into the form of a
/// <see cref="Batch"/>.
/// </summary>
internal static class ArrowImport
{
    public static Batch ToBatch(RecordBatch batch)
    {
        StructType schema = new([.. batch.Schema.FieldsList.Select(ToField)]);
        return new(
            schema,
            [.. schema.Fields.Select((field, i) => Import(batch.Column(i).Data, field.Type, 0, batch.Length))],
            batch.Length
        );
    }

    private static Field ToField(Apache.Arrow.Field field) =>
        new(
            field.Name,
            field.DataType switch
            {
                ArrowType.BooleanType => DataType.Boolean,
                ArrowType.Int8Type => DataType.Byte,
                ArrowType.Int16Type => DataType.Short,
                ArrowType.Int32Type => DataType.Int,
                ArrowType.Int64Type => DataType.Long,
                ArrowType.FloatType => DataType.Float,
                ArrowType.DoubleType => DataType.Double,
                ArrowType.Decimal128Type { Scale: >= 0 } number when number.Scale <= number.Precision =>
                    new DecimalType(number.Precision, number.Scale),
                ArrowType.StringType => DataType.String,
                ArrowType.BinaryType => DataType.Binary,
                ArrowType.Date32Type => DataType.Date,
                ArrowType.TimestampType time => time.IsTimeZoneAware ? DataType.Timestamp : DataType.TimestampNtz,
                ArrowType.MapType map => new MapType(ToField(map.KeyField).Type, ToField(map.ValueField).Type),
                ArrowType.ListType list => new ArrayType(ToField(list.ValueField).Type),
                ArrowType.StructType { Fields.Count: > 0 } row => new StructType([.. row.Fields.Select(ToField)]),
                ArrowType.IArrowType other => throw new InvalidJobException(
                    $"the field {Printable.Excerpt(field.Name)} has the Arrow type {other.Name}, "
                        + "which no table can hold. Cast it first"
                ),
            }
        );

    private static ArrayData Import(ArrayData array, DataType type, int skipped, int length)
    {
        int start = array.Offset + skipped,
            width = ColumnBuilder.WidthOf(type);
        bool hasNulls = array.NullCount != 0 && !array.Buffers[0].IsEmpty;
        ArrowBuffer validity = hasNulls ? Bits(array.Buffers[0], start, length) : ArrowBuffer.Empty;
        ArrowBuffer Offsets() =>
            length == 0
                ? new(new byte[sizeof(int)])
                : new(array.Buffers[1].Memory.Slice(start * sizeof(int), (length + 1) * sizeof(int)));
        ArrayData Whole(DataType child) => Import(array.Children[0], child, 0, array.Children[0].Length);
        (ArrowBuffer[] Buffers, ArrayData[]? Children) parts = type switch
        {
            StructType row => (
                [validity],
                [.. row.Fields.Select((field, i) => Import(array.Children[i], field.Type, start, length))]
            ),
            ArrayType list => ([validity, Offsets()], [Whole(list.Element)]),
            MapType map => (
                [validity, Offsets()],
                [Whole(new StructType([new("key", map.Key), new("value", map.Value)]))]
            ),
            { Kind: TypeKind.Boolean } => ([validity, Bits(array.Buffers[1], start, length)], null),
            { Kind: TypeKind.String or TypeKind.Binary } => ([validity, Offsets(), array.Buffers[2]], null),
            _ => (
                [validity, InMicroseconds(array, new(array.Buffers[1].Memory.Slice(start * width, length * width)))],
                null
            ),
        };
        return new(
            ArrowTypes.From(type),
            length,
            hasNulls ? length - BitUtility.CountBits(validity.Span) : 0,
            0,
            parts.Buffers,
            parts.Children
        );
    }

    private static ArrowBuffer Bits(ArrowBuffer bitmap, int start, int length)
    {
        byte[] shifted = new byte[(length + 63) / 64 * 8];
        for (int i = 0; i < length; i++)
        {
            if (ArrayAccess.Bit(bitmap.Span, start + i) != 0)
                ArrayAccess.SetBit(shifted, i);
        }
        return new(shifted);
    }

    private static ArrowBuffer InMicroseconds(ArrayData array, ArrowBuffer values)
    {
        if (
            array.DataType
            is not ArrowType.TimestampType { Unit: not ArrowType.TimeUnit.Microsecond and ArrowType.TimeUnit unit }
        )
            return values;
        byte[] converted = values.Span.ToArray();
        foreach (ref long time in converted.AsSpan().CastTo<long>())
            time =
                unit == ArrowType.TimeUnit.Nanosecond
                    ? Time.Epoch.FloorDivide(time, 1000)
                    : time * (unit == ArrowType.TimeUnit.Second ? 1_000_000 : 1000);
        return new(converted);
    }
}
