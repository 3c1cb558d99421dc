using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Apache.Arrow;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Columns;

/// <summary>
/// Builds a column a value or a run at a time. A nested value's parts go to its <see cref="Children"/>.
/// </summary>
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
        Children = type switch
        {
            StructType row => [.. row.Fields.Select(field => new ColumnBuilder(field.Type))],
            ArrayType array => [new(array.Element)],
            MapType map => [new(map.Key), new(map.Value)],
            _ => [],
        };
        if (HasOffsets || IsContainer)
            _values.AppendValue(0);
    }

    /// <summary>A struct's fields, an array's elements, or a map's keys and values.</summary>
    public ColumnBuilder[] Children { get; }

    /// <summary>The content of strings, for a caller that appends their offsets as a run.</summary>
    public ByteBuffer Bytes => _bytes;

    public int Length { get; private set; }

    public TypeKind Kind { get; }

    private bool HasOffsets => Kind is TypeKind.String or TypeKind.Binary;

    private bool IsContainer => Kind is TypeKind.Array or TypeKind.Map;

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
        else if (_width > 0)
            _values.Append(stackalloc byte[_width]);
        else if (Kind == TypeKind.Boolean)
            AppendBit(_values, false);
        else if (IsContainer)
            _values.AppendValue(Children[0].Length);
        else
            System.Array.ForEach(Children, field => field.AppendNull());
        _nulls++;
        Advance(valid: false);
    }

    /// <summary>Ends a struct, an array or a map whose parts the children have just got.</summary>
    public void AppendNested()
    {
        if (IsContainer)
            _values.AppendValue(Children[0].Length);
        Advance(valid: true);
    }

    /// <summary>Appends slots for the caller to fill: with values, or with where each string or array ends.</summary>
    /// <param name="present">Which of them are not null. Empty if all.</param>
    public Span<T> AppendRun<T>(int count, ReadOnlySpan<bool> present)
        where T : unmanaged
    {
        int bytes = count * Unsafe.SizeOf<T>();
        Span<byte> room = _values.Reserve(bytes)[..bytes];
        _values.Length += bytes;
        AppendStructs(count, present);
        return MemoryMarshal.Cast<byte, T>(room);
    }

    /// <summary>Each field must get as many slots, null structs included.</summary>
    /// <inheritdoc cref="AppendRun"/>
    public void AppendStructs(int count, ReadOnlySpan<bool> present)
    {
        foreach (bool isPresent in present)
            Advance(isPresent);
        _nulls += present.Count(false);
        for (int left = count - present.Length; left > 0; )
        {
            int wholeBytes = (Length & 7) == 0 ? left / 8 : 0;
            _validity.Reserve(wholeBytes)[..wholeBytes].Fill(0xFF);
            _validity.Length += wholeBytes;
            Length += 8 * wholeBytes;
            left -= 8 * wholeBytes;
            if (left-- > 0)
                Advance(valid: true);
        }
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

    public void AppendText(string value)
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
    public void Clear()
    {
        (Length, _nulls, _validity.Length, _bytes.Length) = (0, 0, 0, 0);
        _values.Length = HasOffsets || IsContainer ? sizeof(int) : 0;
        foreach (ColumnBuilder child in Children)
            child.Clear();
    }

    public ArrayData Build() =>
        _type switch
        {
            StructType => Build([new(_validity.Memory)], System.Array.ConvertAll(Children, field => field.Build())),
            ArrayType => Build([new(_validity.Memory), new(_values.Memory)], [Children[0].Build()]),
            MapType map => Build(
                [new(_validity.Memory), new(_values.Memory)],
                [Column.Entries(map, new(map.Key, Children[0].Build()), new(map.Value, Children[1].Build()))]
            ),
            _ when HasOffsets => Build([new(_validity.Memory), new(_values.Memory), new(_bytes.Memory)], null),
            _ => Build([new(_validity.Memory), new(_values.Memory)], null),
        };

    private ArrayData Build(ArrowBuffer[] buffers, ArrayData[]? children) =>
        new(ArrowTypes.From(_type), Length, _nulls, 0, buffers, children);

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
