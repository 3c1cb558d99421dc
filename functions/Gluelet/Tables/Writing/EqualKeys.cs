using System.Runtime.InteropServices;
using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Types;

namespace Gluelet.Tables.Writing;

/// <summary>
/// Finds, for most rows of a batch, another with the same partition keys. It packs the keys a column at a time, which is
/// several times quicker than a dictionary's look at each row.
/// </summary>
internal sealed unsafe class EqualKeys
{
    private const int SlotBits = 10;

    /// <summary>The last byte of a packed value holds its length, or one of these.</summary>
    private const ulong Null = 0xFFUL << 56,
        TooLong = 0xFEUL << 56;

    private readonly ByteBuffer _packed = new();
    private readonly int[] _lastRows = new int[1 << SlotBits];
    private int _keys;

    public void Start(Batch batch, int[] positions)
    {
        _keys = positions.Length;
        _lastRows.AsSpan().Fill(-1);
        Span<ShortBytes> packed = _packed.Reset<ShortBytes>(batch.Length * _keys);
        for (int key = 0; key < _keys && batch.Length > 0; key++)
            Pack(batch.Columns[positions[key]], batch.Schema.Fields[positions[key]].Type, packed[key..]);
    }

    /// <summary>A row that was asked for before, or -1.</summary>
    public int TwinOf(int row)
    {
        ReadOnlySpan<ShortBytes> packed = MemoryMarshal.Cast<byte, ShortBytes>(_packed.Written);
        ulong hash = 0;
        for (int key = row * _keys; key < (row + 1) * _keys; key++)
            hash = ShortBytes.Mix(packed[key].Head ^ 0x9E3779B97F4A7C15, packed[key].Tail ^ hash ^ 0xD6E8FEB86659FD93);
        int slot = (int)(hash * 0x9E3779B97F4A7C15 >> (64 - SlotBits));
        int twin = _lastRows[slot];
        _lastRows[slot] = row;
        for (int key = 0; key < _keys && twin >= 0; key++)
        {
            if (packed[twin * _keys + key] != packed[row * _keys + key])
                return -1;
        }

        return twin;
    }

    private void Pack(ArrayData array, DataType type, Span<ShortBytes> packed)
    {
        int width = ColumnBuilder.WidthOf(type);
        bool isBoolean = type.Kind == TypeKind.Boolean;
        bool hasValues = array.NullCount < array.Length;
        ReadOnlySpan<byte> validity = array.NullCount == 0 || !hasValues ? [] : array.Buffers[0].Span;
        ReadOnlySpan<int> offsets = width == 0 && !isBoolean && hasValues ? array.Offsets() : [];
        ReadOnlySpan<byte> bytes = hasValues ? array.Buffers[offsets.IsEmpty ? 1 : 2].Span : [];
        fixed (byte* values = bytes)
        {
            for (int row = 0; row < array.Length; row++)
            {
                int start = offsets.IsEmpty ? row * width : offsets[row];
                int length = offsets.IsEmpty ? width : offsets[row + 1] - start;
                packed[row * _keys] =
                    !hasValues || (!validity.IsEmpty && ArrayAccess.Bit(validity, row) == 0) ? new(0, Null)
                    : isBoolean ? new((ulong)ArrayAccess.Bit(bytes, row), 0)
                    : length >= ShortBytes.MaxLength || start + ShortBytes.MaxLength > bytes.Length
                        ? new((ulong)row, TooLong)
                    : WithLength(ShortBytes.At(values + start, length), length);
            }
        }
    }

    private static ShortBytes WithLength(ShortBytes value, int length) =>
        new(value.Head, value.Tail | ((ulong)length << 56));
}
