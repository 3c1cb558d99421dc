using System.Text;
using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Types;

namespace Gluelet.Formats.Json.Writing;

/// <summary>
/// Writes values of one type as JSON, as Spark does. Make one for a type and keep it; it serves one thread.
/// </summary>
internal sealed class JsonValueWriter
{
    private readonly DataType _type;
    private readonly JsonStyle _style;
    private readonly int _depth;
    private readonly JsonValueWriter[] _children = [];

    /// <summary>Each field's quoted name and colon.</summary>
    private readonly byte[][] _labels = [];
    private ByteBuffer? _scratch;

    public JsonValueWriter(DataType type, JsonStyle style)
        : this(type, style, depth: 0) { }

    private JsonValueWriter(DataType type, JsonStyle style, int depth)
    {
        (_type, _style, _depth) = (type, style, depth);
        if (type is ArrayType array)
        {
            _children = [new(array.Element, style, depth)];
        }
        else if (type is MapType map)
        {
            _children = [new(map.Key, style with { IsPretty = false }, depth), new(map.Value, style, depth + 1)];
        }
        else if (type is StructType row)
        {
            _children = [.. row.Fields.Select(field => new JsonValueWriter(field.Type, style, depth + 1))];
            _labels = [.. row.Fields.Select(field => Label(field.Name))];
        }
    }

    private ReadOnlySpan<byte> Colon => _style.IsPretty ? " : "u8 : ":"u8;

    /// <summary>Appends a row as an object, with no line end. The writer's type must be the batch's schema.</summary>
    public void WriteRow(Batch batch, int row, ByteBuffer output) => WriteStruct(batch.Columns, row, output);

    /// <summary>Appends a value, or <c>null</c>.</summary>
    public void Write(ArrayData array, int index, ByteBuffer output)
    {
        if (array.IsValid(index))
            WriteValid(array, index, output);
        else
            output.Append("null"u8);
    }

    private void WriteValid(ArrayData array, int index, ByteBuffer output)
    {
        switch (_type.Kind)
        {
            case TypeKind.String when _type.Unparsed == UnparsedForm.Json:
                output.Append(array.BytesAt(index));
                break;
            case TypeKind.String:
                JsonStrings.Write(array.BytesAt(index), output);
                break;
            case TypeKind.Struct:
                WriteStruct(array.Children, index, output);
                break;
            case TypeKind.Array:
                WriteArray(array, index, output);
                break;
            case TypeKind.Map:
                WriteMap(array, index, output);
                break;
            case TypeKind.Float when !float.IsFinite(array.Values<float>()[index]):
            case TypeKind.Double when !double.IsFinite(array.Values<double>()[index]):
            case TypeKind.Binary or TypeKind.Date or TypeKind.Timestamp or TypeKind.TimestampNtz:
                WriteAsString(array, index, output);
                break;
            default:
                ScalarWriter.Write(array, _type, index, _style.Times, output);
                break;
        }
    }

    private void WriteAsString(ArrayData array, int index, ByteBuffer output)
    {
        (_scratch ??= new()).Clear();
        if (_type.IsNested)
            WriteValid(array, index, _scratch);
        else
            ScalarWriter.Write(array, _type, index, _style.Times, _scratch);
        JsonStrings.Write(_scratch.Written, output);
    }

    private void WriteStruct(ArrayData[] fields, int index, ByteBuffer output)
    {
        bool isEmpty = true;
        for (int i = 0; i < _labels.Length; i++)
        {
            bool isValid = fields[i].IsValid(index);
            if (!isValid && _style.IgnoresNullFields)
                continue;
            StartMember(ref isEmpty, output);
            output.Append(_labels[i]);
            if (isValid)
                _children[i].WriteValid(fields[i], index, output);
            else
                output.Append("null"u8);
        }

        EndObject(isEmpty, output);
    }

    private void WriteMap(ArrayData array, int index, ByteBuffer output)
    {
        bool isEmpty = true;
        ArrayData[] entries = array.Children[0].Children;
        for (int at = array.Offsets()[index], end = array.Offsets()[index + 1]; at < end; at++)
        {
            StartMember(ref isEmpty, output);
            _children[0].WriteAsString(entries[0], at, output);
            output.Append(Colon);
            _children[1].Write(entries[1], at, output);
        }

        EndObject(isEmpty, output);
    }

    private void WriteArray(ArrayData array, int index, ByteBuffer output)
    {
        output.Append((byte)'[');
        for (int first = array.Offsets()[index], end = array.Offsets()[index + 1], at = first; at < end; at++)
        {
            if (at > first)
                output.Append((byte)',');
            if (_style.IsPretty)
                output.Append((byte)' ');
            _children[0].Write(array.Children[0], at, output);
        }

        output.Append(_style.IsPretty ? " ]"u8 : "]"u8);
    }

    private void StartMember(ref bool isFirst, ByteBuffer output)
    {
        output.Append(isFirst ? (byte)'{' : (byte)',');
        isFirst = false;
        if (_style.IsPretty)
            StartLine(_depth + 1, output);
    }

    private void EndObject(bool isEmpty, ByteBuffer output)
    {
        if (isEmpty)
            output.Append(_style.IsPretty ? "{ "u8 : "{"u8);
        else if (_style.IsPretty)
            StartLine(_depth, output);
        output.Append((byte)'}');
    }

    private static void StartLine(int depth, ByteBuffer output)
    {
        output.Append((byte)'\n');
        for (int level = 0; level < depth; level++)
            output.Append("  "u8);
    }

    private byte[] Label(string name)
    {
        ByteBuffer label = new();
        JsonStrings.Write(Encoding.UTF8.GetBytes(name), label);
        label.Append(Colon);
        return label.Written.ToArray();
    }
}
