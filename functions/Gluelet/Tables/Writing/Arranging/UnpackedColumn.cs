using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Types;

namespace Gluelet.Tables.Writing.Arranging;

/// <summary>
/// Rebuilds a column from what <see cref="RowPacker"/> packed, under its own type or one that it was widened from.
/// </summary>
internal sealed class UnpackedColumn
{
    private readonly DataType _type;
    private readonly int _width;
    private readonly UnpackedColumn[] _children;
    private readonly ByteBuffer _validity = new();
    private readonly ByteBuffer _values = new();
    private readonly ByteBuffer _bytes = new();

    /// <summary>For each packed struct type, the child that takes each of its fields.</summary>
    private readonly Dictionary<DataType, UnpackedColumn[]> _takers = new(ReferenceEqualityComparer.Instance);
    private int _length;
    private int _nulls;

    public UnpackedColumn(DataType type)
    {
        (_type, _width) = (type, ColumnBuilder.WidthOf(type));
        _children = type switch
        {
            ArrayType array => [new(array.Element)],
            MapType map => [new(map.Key), new(map.Value)],
            StructType row => [.. row.Fields.Select(field => new UnpackedColumn(field.Type))],
            _ => [],
        };
        Clear();
    }

    private bool HasOffsets => _type.Kind is TypeKind.String or TypeKind.Binary or TypeKind.Array or TypeKind.Map;

    public void Clear()
    {
        _length = _nulls = _validity.Length = _values.Length = _bytes.Length = 0;
        AppendOffset(0);
        foreach (UnpackedColumn child in _children)
            child.Clear();
    }

    /// <summary>Adds a struct that is not null, such as a row.</summary>
    public void ReadFields(ref ReadOnlySpan<byte> rest, StructType packed)
    {
        if (!_takers.TryGetValue(packed, out UnpackedColumn[]? takers))
        {
            Dictionary<string, UnpackedColumn> byName = ((StructType)_type)
                .Fields.Zip(_children)
                .ToDictionary(pair => pair.First.Name, pair => pair.Second);
            _takers[packed] = takers = [.. packed.Fields.Select(field => byName[field.Name])];
        }

        for (int i = 0; i < takers.Length; i++)
            takers[i].Read(ref rest, packed.Fields[i].Type);
        if (takers.Length < _children.Length)
            PadFields();
        Advance(isValid: true);
    }

    /// <summary>Valid until the next <see cref="Clear"/>.</summary>
    public ArrayData Build()
    {
        Apache.Arrow.Types.IArrowType type = ArrowTypes.From(_type);
        ArrayData[] children = System.Array.ConvertAll(_children, child => child.Build());
        if (type is Apache.Arrow.Types.MapType map)
            children = [new(map.KeyValueType, children[0].Length, 0, 0, (ArrowBuffer[])[ArrowBuffer.Empty], children)];
        ArrowBuffer[] buffers = _type.Kind switch
        {
            TypeKind.Struct => [new(_validity.Memory)],
            TypeKind.String or TypeKind.Binary => [new(_validity.Memory), new(_values.Memory), new(_bytes.Memory)],
            _ => [new(_validity.Memory), new(_values.Memory)],
        };
        return new(type, _length, _nulls, 0, buffers, children);
    }

    private void Read(ref ReadOnlySpan<byte> rest, DataType packed)
    {
        if (Framed.Take(ref rest, 1)[0] == 0)
        {
            AppendNull();
            return;
        }

        switch (_type.Kind)
        {
            case TypeKind.Struct:
                ReadFields(ref rest, (StructType)packed);
                return;
            case TypeKind.Boolean:
                AppendBit(_values, Framed.Take(ref rest, 1)[0] != 0);
                break;
            case TypeKind.String or TypeKind.Binary:
                _bytes.Append(Framed.Take(ref rest));
                break;
            case TypeKind.Array or TypeKind.Map:
                ReadItems(ref rest, packed);
                break;
            default:
                _values.Append(Framed.Take(ref rest, _width));
                break;
        }

        Advance(isValid: true);
    }

    private void ReadItems(ref ReadOnlySpan<byte> rest, DataType packed)
    {
        for (int count = Framed.TakeInt(ref rest); count > 0; count--)
        {
            if (packed is MapType map)
            {
                _children[0].Read(ref rest, map.Key);
                _children[1].Read(ref rest, map.Value);
            }
            else
            {
                _children[0].Read(ref rest, ((ArrayType)packed).Element);
            }
        }
    }

    private void AppendNull()
    {
        if (_type.Kind == TypeKind.Struct)
            PadFields();
        else if (_type.Kind == TypeKind.Boolean)
            AppendBit(_values, false);
        _values.Reserve(_width)[.._width].Clear();
        _values.Length += _width;
        _nulls++;
        Advance(isValid: false);
    }

    private void PadFields()
    {
        foreach (UnpackedColumn child in _children)
        {
            if (child._length == _length)
                child.AppendNull();
        }
    }

    private void Advance(bool isValid)
    {
        AppendOffset(_children.Length > 0 ? _children[0]._length : _bytes.Length);
        AppendBit(_validity, isValid);
        _length++;
    }

    private void AppendOffset(int offset)
    {
        if (HasOffsets)
            _values.AppendValue(offset);
    }

    private void AppendBit(ByteBuffer bitmap, bool isSet)
    {
        if (_length % 8 == 0)
            bitmap.Append(0);
        if (isSet)
            ArrayAccess.SetBit(bitmap.Written, _length);
    }
}
