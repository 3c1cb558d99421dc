using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Formats.Parquet.Layout;
using Gluelet.Types;

namespace Gluelet.Formats.Parquet.Fragments;

/// <summary>Parquet's PLAIN encoding, on a little-endian machine.</summary>
internal static class PlainValues
{
    public static void Write(ColumnNode leaf, ArrayData array, ReadOnlySpan<int> slots, ByteBuffer output)
    {
        switch (leaf.Type.Kind, leaf.Physical.Width)
        {
            case (TypeKind.String or TypeKind.Binary, _):
                WriteBytes(array, slots, output);
                break;
            case (TypeKind.Boolean, _):
                WriteBooleans(array, slots, output);
                break;
            case (TypeKind.Byte, _):
                WriteNumbers<sbyte, int>(array, slots, output);
                break;
            case (TypeKind.Short, _):
                WriteNumbers<short, int>(array, slots, output);
                break;
            case (TypeKind.Decimal, int width):
                WriteDecimals(array, slots, ((DecimalType)leaf.Type).Precision, width, output);
                break;
            case (_, 4):
                WriteNumbers<int, int>(array, slots, output);
                break;
            default:
                WriteNumbers<long, long>(array, slots, output);
                break;
        }
    }

    /// <summary>
    /// The value at <paramref name="at"/>, without its length, for a <see cref="PhysicalType.Width"/>. Moves past it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<byte> Next(ReadOnlySpan<byte> values, int width, scoped ref int at)
    {
        if (width == 0)
        {
            width = BinaryPrimitives.ReadInt32LittleEndian(values[at..]);
            at += sizeof(int);
        }

        at += width;
        return values.Slice(at - width, width);
    }

    private static void WriteNumbers<TArrow, TStored>(ArrayData array, ReadOnlySpan<int> slots, ByteBuffer output)
        where TArrow : unmanaged, IBinaryInteger<TArrow>
        where TStored : unmanaged, IBinaryInteger<TStored>
    {
        ReadOnlySpan<TArrow> values = array.Values<TArrow>();
        int bytes = checked(slots.Length * Unsafe.SizeOf<TStored>());
        Span<TStored> stored = MemoryMarshal.Cast<byte, TStored>(output.Reserve(bytes));
        for (int i = 0; i < slots.Length; i++)
            stored[i] = TStored.CreateTruncating(values[slots[i]]);
        output.Length += bytes;
    }

    private static void WriteDecimals(
        ArrayData array,
        ReadOnlySpan<int> slots,
        int precision,
        int width,
        ByteBuffer output
    )
    {
        ReadOnlySpan<byte> values = array.Buffers[1].Span;
        foreach (int slot in slots)
        {
            // The low bytes hold the whole number. Only those too long for INT64 are stored big-endian.
            output.Append(values.Slice(slot * 16, width));
            if (precision > PhysicalType.MaxInt64Digits)
                output.Written[^width..].Reverse();
        }
    }

    private static void WriteBooleans(ArrayData array, ReadOnlySpan<int> slots, ByteBuffer output)
    {
        ReadOnlySpan<byte> bits = array.Buffers[1].Span;
        Span<byte> stored = output.Reserve(slots.Length);
        for (int i = 0; i < slots.Length; i++)
            stored[i] = (byte)ArrayAccess.Bit(bits, slots[i]);
        output.Length += slots.Length;
    }

    private static unsafe void WriteBytes(ArrayData array, ReadOnlySpan<int> slots, ByteBuffer output)
    {
        ReadOnlySpan<int> offsets = array.Offsets();
        ReadOnlySpan<byte> bytes = array.Buffers[2].Span;
        int total = checked(slots.Length * sizeof(int));
        foreach (int slot in slots)
            total = checked(total + (offsets[slot + 1] - offsets[slot]));

        fixed (
            byte* source = bytes,
                room = output.Reserve(total)
        )
        {
            byte* stored = room;
            foreach (int slot in slots)
            {
                int start = offsets[slot];
                int length = offsets[slot + 1] - start;
                *(int*)stored = length;
                stored += sizeof(int);
                if (start + length + WideCopy.Overrun <= bytes.Length)
                    WideCopy.Copy(source + start, stored, length);
                else
                    bytes.Slice(start, length).CopyTo(new(stored, length));
                stored += length;
            }
        }

        output.Length += total;
    }
}
