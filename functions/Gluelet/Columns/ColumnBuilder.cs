using System.Runtime.CompilerServices;
using Apache.Arrow;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Columns;

/// <summary>Builds a column of a scalar type a value at a time.</summary>
internal sealed class ColumnBuilder
{
    private readonly DataType _type;
    private readonly ByteBuffer _validity = new();
    private readonly ByteBuffer _values = new();
    private readonly ByteBuffer _bytes = new();
    private readonly int _width;
    private int _nulls;

    public ColumnBuilder(DataType type)
    {
        (_type, Kind, _width) = (type, type.Kind, WidthOf(type));
        if (HasOffsets)
            _values.AppendValue(0);
    }

    public int Length { get; private set; }

    public TypeKind Kind { get; }

    private bool HasOffsets => _type.Kind is TypeKind.String or TypeKind.Binary;

    /// <summary>The bytes of one value in Arrow, or 0 where they vary or are a bit.</summary>
    public static int WidthOf(DataType type) =>
        type.Kind switch
        {
            TypeKind.Byte => 1,
            TypeKind.Short => 2,
            TypeKind.Int or TypeKind.Float or TypeKind.Date => 4,
            TypeKind.Long or TypeKind.Double or TypeKind.Timestamp or TypeKind.TimestampNtz => 8,
            TypeKind.Decimal => 16,
            _ => 0,
        };

    public void AppendNull()
    {
        if (HasOffsets)
            _values.AppendValue(_bytes.Length);
        else if (_width == 0)
            AppendBit(_values, false);
        else
            _values.Append(stackalloc byte[_width]);
        _nulls++;
        Advance(valid: false);
    }

    public void AppendBoolean(bool value)
    {
        AppendBit(_values, value);
        Advance(valid: true);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Append<T>(T value)
        where T : unmanaged
    {
        _values.AppendValue(value);
        Advance(valid: true);
    }

    public void AppendBytes(ReadOnlySpan<byte> value)
    {
        _bytes.Append(value);
        Append(_bytes.Length);
    }

    /// <summary>Appends nothing, and returns false, if the converter refuses the value.</summary>
    public bool TryAppend(Scalar value, ScalarConverter converter)
    {
        if (HasOffsets)
        {
            AppendBytes(value.Text);
            return true;
        }

        Span<byte> raw = stackalloc byte[ScalarConverter.MaxBytes];
        if (!converter.TryConvert(value, _type, raw))
            return false;
        AppendRaw(raw[..Math.Max(_width, 1)]);
        return true;
    }

    /// <summary>A value as its bytes in Arrow. A boolean is one byte.</summary>
    public void AppendRaw(ReadOnlySpan<byte> value)
    {
        if (HasOffsets)
        {
            AppendBytes(value);
        }
        else if (_width == 0)
        {
            AppendBoolean(value[0] != 0);
        }
        else
        {
            _values.Append(value);
            Advance(valid: true);
        }
    }

    /// <summary>Replaces the content with one value, given as for <see cref="AppendRaw"/>, in every row.</summary>
    public void Repeat(ReadOnlySpan<byte> value, int count)
    {
        (Length, _nulls) = (count, 0);
        _validity.Reset<byte>((count + 7) / 8).Fill(0xFF);
        if (_type.Kind == TypeKind.Boolean)
        {
            _values.Reset<byte>((count + 7) / 8).Fill((byte)(value[0] == 0 ? 0 : 0xFF));
            return;
        }

        Span<byte> copies = (HasOffsets ? _bytes : _values).Reset<byte>(checked(value.Length * count));
        value[..Math.Min(value.Length, copies.Length)].CopyTo(copies);
        for (int filled = value.Length; filled < copies.Length; filled *= 2)
            copies[..Math.Min(filled, copies.Length - filled)].CopyTo(copies[filled..]);
        Span<int> offsets = HasOffsets ? _values.Reset<int>(count + 1) : [];
        for (int i = 0; i < offsets.Length; i++)
            offsets[i] = i * value.Length;
    }

    /// <summary>Starts again in the same buffers, which spoils the last array built.</summary>
    public void Clear() =>
        (Length, _nulls, _validity.Length, _bytes.Length, _values.Length) = (0, 0, 0, 0, HasOffsets ? sizeof(int) : 0);

    public ArrayData Build() =>
        new(
            ArrowTypes.From(_type),
            Length,
            _nulls,
            0,
            HasOffsets
                ? [new(_validity.Memory), new(_values.Memory), new(_bytes.Memory)]
                : (ArrowBuffer[])[new(_validity.Memory), new(_values.Memory)]
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Advance(bool valid)
    {
        AppendBit(_validity, valid);
        Length++;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AppendBit(ByteBuffer bitmap, bool set)
    {
        if ((Length & 7) == 0)
            bitmap.Append(0);
        bitmap.Array[Length >> 3] |= (byte)((set ? 1 : 0) << (Length & 7));
    }
}
