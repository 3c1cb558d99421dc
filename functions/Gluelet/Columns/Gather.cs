using Apache.Arrow;
using Gluelet.Types;

namespace Gluelet.Columns;

/// <summary>Copies rows by their index, which Apache.Arrow has no kernel for. The copy owns its buffers.</summary>
internal static class Gather
{
    public static Batch Take(this Batch batch, ReadOnlySpan<int> rows) =>
        Column.Of(batch).Take(rows).ToBatch(batch.SourcePath);

    /// <summary>A batch that outlives the call it was passed to.</summary>
    public static Batch Copy(this Batch batch) => batch.Take([.. Enumerable.Range(0, batch.Length)]);

    public static Column Copy(this Column column) => column.Take([.. Enumerable.Range(0, column.Length)]);

    /// <param name="rows">In any order and with repeats. A negative index gives a null.</param>
    public static Column Take(this Column column, ReadOnlySpan<int> rows)
    {
        if (column.IsAllNull)
            return Column.Nulls(column.Type, rows.Length);
        ArrayData data = column.Data;
        int valid = rows.Length;
        ArrowBuffer validity =
            data.NullCount == 0 && !rows.ContainsAnyInRange(int.MinValue, -1)
                ? AllSet(rows.Length)
                : Bits(data.NullCount == 0 ? [] : data.Buffers[0].Span, rows, out valid);
        List<ArrayData> children = [];
        foreach (
            NamedColumn member in column.Type is StructType || column.Type.Choices is not null ? column.Members() : []
        )
            children.Add(member.Column.Take(rows).Data);
        ArrowBuffer[] buffers = column.Type.Kind switch
        {
            TypeKind.Struct => [validity],
            TypeKind.Array or TypeKind.Map => [validity, Offsets(data, rows, validity.Span, out _)],
            TypeKind.String or TypeKind.Binary =>
            [
                validity,
                Offsets(data, rows, validity.Span, out int bytes),
                Bytes(data, rows, validity.Span, bytes),
            ],
            _ =>
            [
                validity,
                ColumnBuilder.WidthOf(column.Type) switch
                {
                    0 => Bits(data.Buffers[1].Span, rows, out _),
                    1 => Values<byte>(data, rows),
                    2 => Values<short>(data, rows),
                    4 => Values<int>(data, rows),
                    8 => Values<long>(data, rows),
                    _ => Values<Int128>(data, rows),
                },
            ],
        };
        Column taken = new(
            column.Type,
            new(
                data.DataType,
                rows.Length,
                rows.Length - valid,
                0,
                buffers,
                children.Count > 0 || column.Type is StructType ? [.. children] : null
            )
        );
        if (column.Type.Kind is not (TypeKind.Array or TypeKind.Map))
            return taken;
        int[] elements = ElementsOf(data.Offsets(), rows, taken.Data.Offsets());
        return taken.WithElements(
            column.Elements.Take(elements),
            column.Type is MapType ? column.Keys.Take(elements) : null
        );
    }

    private static ArrowBuffer AllSet(int count)
    {
        ByteBuffer output = new();
        Span<byte> bits = output.Reset<byte>((count + 7) / 8);
        bits.Fill(0xFF);
        if (count % 8 != 0)
            bits[^1] >>= 8 - count % 8;
        return new(output.Memory);
    }

    /// <param name="bitmap">Empty if every bit is set.</param>
    private static ArrowBuffer Bits(ReadOnlySpan<byte> bitmap, ReadOnlySpan<int> rows, out int set)
    {
        ByteBuffer output = new();
        Span<byte> bits = output.Reset<byte>((rows.Length + 7) / 8);
        bits.Clear();
        set = 0;
        for (int i = 0; i < rows.Length; i++)
        {
            int bit =
                rows[i] < 0 ? 0
                : bitmap.IsEmpty ? 1
                : ArrayAccess.Bit(bitmap, rows[i]);
            bits[i >> 3] |= (byte)(bit << (i & 7));
            set += bit;
        }
        return new(output.Memory);
    }

    private static ArrowBuffer Values<T>(ArrayData data, ReadOnlySpan<int> rows)
        where T : unmanaged
    {
        ByteBuffer output = new();
        Span<T> taken = output.Reset<T>(rows.Length);
        ReadOnlySpan<T> values = data.Values<T>();
        for (int i = 0; i < rows.Length; i++)
            taken[i] = values[Math.Max(rows[i], 0)];
        return new(output.Memory);
    }

    private static ArrowBuffer Offsets(
        ArrayData data,
        ReadOnlySpan<int> rows,
        ReadOnlySpan<byte> validity,
        out int total
    )
    {
        ByteBuffer output = new();
        Span<int> taken = output.Reset<int>(rows.Length + 1);
        ReadOnlySpan<int> offsets = data.Offsets();
        taken[0] = total = 0;
        for (int i = 0; i < rows.Length; i++)
            taken[i + 1] = total = checked(
                total + (ArrayAccess.Bit(validity, i) == 0 ? 0 : offsets[rows[i] + 1] - offsets[rows[i]])
            );
        return new(output.Memory);
    }

    private static ArrowBuffer Bytes(ArrayData data, ReadOnlySpan<int> rows, ReadOnlySpan<byte> validity, int total)
    {
        ByteBuffer output = new();
        output.Reserve(total);
        ReadOnlySpan<int> offsets = data.Offsets();
        ReadOnlySpan<byte> bytes = data.Buffers[2].Span;
        for (int i = 0; i < rows.Length; i++)
        {
            if (ArrayAccess.Bit(validity, i) != 0)
                output.Append(bytes[offsets[rows[i]]..offsets[rows[i] + 1]]);
        }
        return new(output.Memory);
    }

    private static int[] ElementsOf(ReadOnlySpan<int> offsets, ReadOnlySpan<int> rows, ReadOnlySpan<int> taken)
    {
        int[] elements = new int[taken[rows.Length]];
        for (int i = 0; i < rows.Length; i++)
        {
            for (int at = taken[i]; at < taken[i + 1]; at++)
                elements[at] = offsets[rows[i]] + at - taken[i];
        }
        return elements;
    }
}
