using System.Runtime.InteropServices;
using Gluelet.Columns;
using Gluelet.Types;
using ArrayData = Apache.Arrow.ArrayData;

namespace Gluelet.Formats.Orc.Writing;

/// <summary>
/// Makes fragments. One starts with its <see cref="StripeZone"/> mask and where each column's <see cref="Section"/>
/// starts, and the last one ends.
/// </summary>
internal sealed class SectionWriter : IFragmentEncoder
{
    private readonly Stack<ByteBuffer> _spare = [];
    private ByteBuffer _output = new();
    private int _start;
    private int _column;
    private int _zoneMask;

    public void Encode(Batch batch, ReadOnlySpan<int> rows, ByteBuffer output)
    {
        (_output, _start, _column, _zoneMask) = (output, output.Length, 0, 0);
        Take<int>(ColumnCount(batch.Schema) + 2);
        Write(Column.Of(batch), rows);
        MarkSection();
        MemoryMarshal.Write(output.Array.AsSpan(_start), in _zoneMask);
    }

    private static int ColumnCount(DataType type) =>
        type switch
        {
            StructType row => 1 + row.Fields.Sum(field => ColumnCount(field.Type)),
            ArrayType array => 1 + ColumnCount(array.Element),
            MapType map => 1 + ColumnCount(map.Key) + ColumnCount(map.Value),
            _ => 1,
        };

    private void MarkSection() =>
        MemoryMarshal.Write(_output.Array.AsSpan(_start + sizeof(int) * ++_column), _output.Length - _start);

    private Span<T> Take<T>(int count)
        where T : unmanaged
    {
        int bytes = checked(count * System.Runtime.CompilerServices.Unsafe.SizeOf<T>());
        Span<byte> room = _output.Reserve(bytes)[..bytes];
        _output.Length += bytes;
        return MemoryMarshal.Cast<byte, T>(room);
    }

    private void Write(Column column, ReadOnlySpan<int> slots)
    {
        MarkSection();
        ByteBuffer scratch = Rent();
        ReadOnlySpan<int> valid = column.Data.NullCount == 0 ? slots : ValidOf(column.Data, slots, scratch);
        if (!valid.IsEmpty)
            WriteSection(column, slots, valid);
        if (column.Type is StructType row)
        {
            for (int i = 0; i < row.Fields.Count; i++)
                Write(new(row.Fields[i].Type, column.Data.Children[i]), valid);
        }
        else if (column.Type.IsNested)
        {
            WriteElements(column, valid);
        }

        _spare.Push(scratch);
    }

    private ByteBuffer Rent() => _spare.TryPop(out ByteBuffer? spare) ? spare : new();

    private static Span<int> ValidOf(ArrayData data, ReadOnlySpan<int> slots, ByteBuffer scratch)
    {
        if (data.NullCount == data.Length)
            return [];
        ReadOnlySpan<byte> validity = data.Buffers[0].Span;
        Span<int> valid = scratch.Reset<int>(slots.Length + 1);
        int count = 0;
        foreach (int slot in slots)
        {
            valid[count] = slot;
            count += ArrayAccess.Bit(validity, slot);
        }

        return valid[..count];
    }

    private void WriteSection(Column column, ReadOnlySpan<int> slots, ReadOnlySpan<int> valid)
    {
        ArrayData data = column.Data;
        bool hasLengths = column.Type.Kind is TypeKind.String or TypeKind.Binary or TypeKind.Array or TypeKind.Map;
        bool hasNulls = valid.Length < slots.Length;
        _output.AppendValue(hasNulls ? slots.Length : 0);
        _output.AppendValue(hasLengths ? valid.Length : 0);
        if (hasNulls)
            WriteBits(data.Buffers[0].Span, slots);
        if (hasLengths)
            WriteLengths(data.Offsets(), valid);

        if (column.Type.Kind is TypeKind.String or TypeKind.Binary)
            WriteBytes(data, valid);
        else if (column.Type.Kind is TypeKind.Boolean)
            WriteBits(data.Buffers[1].Span, valid);
        else if (column.Type.IsTimestamp)
            _zoneMask |= StripeZone.MaskOf(WriteValues<long>(data, valid));
        else
            WriteValues(data, ColumnBuilder.WidthOf(column.Type), valid);
    }

    private void WriteBits(ReadOnlySpan<byte> bitmap, ReadOnlySpan<int> slots)
    {
        Span<byte> bytes = Take<byte>(slots.Length);
        for (int i = 0; i < bytes.Length; i++)
            bytes[i] = (byte)ArrayAccess.Bit(bitmap, slots[i]);
    }

    private void WriteLengths(ReadOnlySpan<int> offsets, ReadOnlySpan<int> slots)
    {
        Span<int> lengths = Take<int>(slots.Length);
        for (int i = 0; i < lengths.Length; i++)
            lengths[i] = offsets[slots[i] + 1] - offsets[slots[i]];
    }

    private void WriteBytes(ArrayData data, ReadOnlySpan<int> slots)
    {
        ReadOnlySpan<int> offsets = data.Offsets();
        ReadOnlySpan<byte> bytes = data.Buffers[2].Span;
        foreach (int slot in slots)
            _output.Append(bytes[offsets[slot]..offsets[slot + 1]]);
    }

    private void WriteValues(ArrayData data, int width, ReadOnlySpan<int> slots)
    {
        if (width == sizeof(byte))
            WriteValues<byte>(data, slots);
        else if (width == sizeof(short))
            WriteValues<short>(data, slots);
        else if (width == sizeof(int))
            WriteValues<int>(data, slots);
        else if (width == sizeof(long))
            WriteValues<long>(data, slots);
        else if (width > 0)
            WriteValues<Int128>(data, slots);
    }

    private Span<T> WriteValues<T>(ArrayData data, ReadOnlySpan<int> slots)
        where T : unmanaged
    {
        ReadOnlySpan<T> values = data.Values<T>();
        Span<T> taken = Take<T>(slots.Length);
        for (int i = 0; i < taken.Length; i++)
            taken[i] = values[slots[i]];
        return taken;
    }

    private void WriteElements(Column column, ReadOnlySpan<int> valid)
    {
        ByteBuffer scratch = Rent();
        scratch.Clear();
        ReadOnlySpan<int> offsets = column.Data.Offsets();
        foreach (int slot in valid)
        {
            for (int element = offsets[slot]; element < offsets[slot + 1]; element++)
                scratch.AppendValue(element);
        }

        ReadOnlySpan<int> elements = MemoryMarshal.Cast<byte, int>(scratch.Written);
        if (column.Type is MapType)
            Write(column.Keys, elements);
        Write(column.Elements, elements);
        _spare.Push(scratch);
    }
}
