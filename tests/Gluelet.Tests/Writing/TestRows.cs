using System.Runtime.InteropServices;
using System.Text;
using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Types;
using Fields = System.Collections.Generic.Dictionary<string, object>;

namespace Gluelet.Tests.Writing;

/// <summary>
/// Builds batches from plain values. A list is an object[], a map an object[] of structs with "key" and "value",
/// and a struct a dictionary in which a missing field is null. Null slots hide values that must not be written.
/// </summary>
internal static class TestRows
{
    public static Batch Batch(StructType schema, IReadOnlyList<object> rows) =>
        new(schema, Array(schema, rows).Children, rows.Count);

    /// <summary>Rows of scalars, by position.</summary>
    public static Batch Flat(string ddl, IEnumerable<object[]> rows)
    {
        var schema = DdlParser.ParseSchema(ddl);
        return Batch(
            schema,
            [.. rows.Select(row => schema.Fields.Zip(row).ToDictionary(cell => cell.First.Name, cell => cell.Second))]
        );
    }

    private static ArrayData Array(DataType type, IReadOnlyList<object> values)
    {
        Random junk = new(values.Count);
        int nulls = values.Count(value => value is null);
        ArrowBuffer validity = nulls == 0 ? ArrowBuffer.Empty : Bits(values.Select(value => value is not null));
        object[] slots =
        [
            .. values.Select(value => value ?? RandomData.Value(junk, type, nullChance: 0.5, mayBeNull: false)),
        ];
        return type switch
        {
            StructType row => Data(
                [],
                [
                    .. row.Fields.Select(field =>
                        Array(field.Type, [.. slots.Select(slot => ((Fields)slot).GetValueOrDefault(field.Name))])
                    ),
                ]
            ),
            ArrayType list => List(list.Element),
            MapType map => List(new StructType([new("key", map.Key), new("value", map.Value)])),
            { Kind: TypeKind.Boolean } => Data([Bits(slots.Cast<bool>())]),
            { Kind: TypeKind.String or TypeKind.Binary } => Data([
                Offsets(slots.Select(slot => Bytes(slot).Length)),
                new(slots.SelectMany(Bytes).ToArray()),
            ]),
            _ => Data([new(slots.SelectMany(Bytes).ToArray())]),
        };

        ArrayData List(DataType element) =>
            Data(
                [Offsets(slots.Select(slot => ((object[])slot).Length))],
                [Array(element, [.. slots.SelectMany(slot => (object[])slot)])]
            );

        ArrayData Data(ArrowBuffer[] buffers, ArrayData[] children = null) =>
            new(ArrowTypes.From(type), values.Count, nulls, 0, [validity, .. buffers], children);
    }

    private static byte[] Bytes(object value) =>
        value switch
        {
            string text => Encoding.UTF8.GetBytes(text),
            byte[] bytes => bytes,
            sbyte number => [(byte)number],
            short number => BitConverter.GetBytes(number),
            int number => BitConverter.GetBytes(number),
            long number => BitConverter.GetBytes(number),
            float number => BitConverter.GetBytes(number),
            double number => BitConverter.GetBytes(number),
            _ => BitConverter.GetBytes((Int128)value),
        };

    private static ArrowBuffer Bits(IEnumerable<bool> bits) =>
        new(bits.Chunk(8).Select(eight => (byte)eight.Select((set, at) => set ? 1 << at : 0).Sum()).ToArray());

    private static ArrowBuffer Offsets(IEnumerable<int> lengths)
    {
        int end = 0;
        int[] offsets = [0, .. lengths.Select(length => end += length)];
        return new(MemoryMarshal.AsBytes(offsets.AsSpan()).ToArray());
    }
}
