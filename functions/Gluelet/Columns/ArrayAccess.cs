using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Apache.Arrow;
using Gluelet.Types;

namespace Gluelet.Columns;

/// <summary>Reads the buffers of an Arrow array that starts at offset 0.</summary>
internal static class ArrayAccess
{
    public static bool IsValid(this ArrayData array, int index) =>
        array.NullCount == 0 || Bit(array.Buffers[0].Span, index) != 0;

    public static ReadOnlySpan<T> Values<T>(this ArrayData array)
        where T : unmanaged => MemoryMarshal.Cast<byte, T>(array.Buffers[1].Span);

    public static ReadOnlySpan<int> Offsets(this ArrayData array) => array.Values<int>();

    public static bool BooleanAt(this ArrayData array, int index) => Bit(array.Buffers[1].Span, index) != 0;

    /// <summary>A scalar as <see cref="ColumnBuilder.AppendRaw"/> takes it.</summary>
    public static ReadOnlySpan<byte> RawAt(this ArrayData array, DataType type, int index) =>
        ColumnBuilder.WidthOf(type) switch
        {
            0 when type.Kind == TypeKind.Boolean => array.BooleanAt(index) ? [1] : [0],
            0 => array.BytesAt(index),
            int width => array.Buffers[1].Span.Slice(index * width, width),
        };

    public static ReadOnlySpan<byte> BytesAt(this ArrayData array, int index)
    {
        ReadOnlySpan<int> offsets = array.Offsets();
        return array.Buffers[2].Span[offsets[index]..offsets[index + 1]];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Bit(ReadOnlySpan<byte> bitmap, int index) => (bitmap[index >> 3] >> (index & 7)) & 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void SetBit(Span<byte> bitmap, int index) => bitmap[index >> 3] |= (byte)(1 << (index & 7));

    public static void ClearBit(Span<byte> bitmap, int index) => bitmap[index >> 3] &= (byte)~(1 << (index & 7));
}
