using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Types;

namespace Gluelet.Formats.Json.Writing;

/// <summary>
/// Writes rows as objects on one line each. It spells the members a column at a time and then joins them, which spares
/// a look at the column's type and buffers for every value.
/// </summary>
internal sealed unsafe class JsonLines(StructType schema, JsonStyle style, byte[] lineEnd)
{
    /// <summary>So many members, and their ends, stay in a core's nearest caches.</summary>
    private const int MembersAtOnce = 2048;

    private readonly JsonValueWriter[] _values =
    [
        .. schema.Fields.Select(field => new JsonValueWriter(field.Type, style)),
    ];
    private readonly byte[][] _labels = [.. schema.Fields.Select(field => LabelOf(field.Name))];
    private readonly ByteBuffer _members = new();
    private readonly ByteBuffer _ends = new();

    public void Write(Batch batch, ReadOnlySpan<int> rows, ByteBuffer output)
    {
        int step = Math.Max(MembersAtOnce / Math.Max(_labels.Length, 1), 1);
        for (int first = 0; first < rows.Length; first += step)
        {
            ReadOnlySpan<int> some = rows.Slice(first, Math.Min(step, rows.Length - first));
            Span<int> ends = _ends.Reset<int>(_labels.Length * some.Length + 1);
            (ends[0], _members.Length) = (0, 0);
            for (int column = 0; column < _labels.Length; column++)
                Spell(column, batch.Columns[column], some, ends[(1 + column * some.Length)..]);
            Join(ends, some.Length, output);
        }

        if (_members.IsLarge)
            _members.Release();
    }

    /// <summary>With a comma in front, and room for a wide copy behind.</summary>
    private static byte[] LabelOf(string name)
    {
        ByteBuffer label = new();
        label.Append((byte)',');
        JsonStrings.Write(System.Text.Encoding.UTF8.GetBytes(name), label);
        label.Append((byte)':');
        return [.. label.Written, .. new byte[WideCopy.Overrun]];
    }

    private void Spell(int column, ArrayData array, ReadOnlySpan<int> rows, Span<int> ends)
    {
        DataType type = schema.Fields[column].Type;
        bool hasValues = array.NullCount < array.Length;
        ReadOnlySpan<byte> validity = array.NullCount == 0 || !hasValues ? [] : array.Buffers[0].Span;
        ReadOnlySpan<int> offsets = hasValues && type == DataType.String ? array.Offsets() : [];
        ReadOnlySpan<byte> texts = offsets.IsEmpty ? [] : array.Buffers[2].Span;
        ReadOnlySpan<long> integers = hasValues && type.Kind == TypeKind.Long ? array.Values<long>() : [];
        ReadOnlySpan<double> fractions = hasValues && type.Kind == TypeKind.Double ? array.Values<double>() : [];
        int labelLength = _labels[column].Length - WideCopy.Overrun;
        fixed (byte* label = _labels[column])
        {
            for (int i = 0; i < rows.Length; ends[i++] = _members.Length)
            {
                int row = rows[i];
                bool isValid = hasValues && (validity.IsEmpty || ArrayAccess.Bit(validity, row) != 0);
                if (!isValid && style.IgnoresNullFields)
                    continue;
                fixed (byte* room = _members.Reserve(labelLength))
                    WideCopy.Copy(label, room, labelLength);
                _members.Length += labelLength;
                if (!isValid)
                    _members.Append("null"u8);
                else if (!offsets.IsEmpty)
                    JsonStrings.Write(texts[offsets[row]..], offsets[row + 1] - offsets[row], _members);
                else if (!integers.IsEmpty)
                    ScalarWriter.WriteInteger(integers[row], _members);
                else if (!fractions.IsEmpty && double.IsFinite(fractions[row]))
                    ScalarWriter.WriteDouble(fractions[row], _members);
                else
                    _values[column].Write(array, row, _members);
            }
        }
    }

    private void Join(ReadOnlySpan<int> ends, int rows, ByteBuffer output)
    {
        fixed (
            byte* members = _members.Array,
                room = output.Reserve(checked(_members.Length + rows * ("{}".Length + lineEnd.Length)))
        )
        {
            byte* next = room;
            for (int row = 0; row < rows; row++)
            {
                byte* line = next;
                for (int at = row; at < ends.Length - 1; at += rows)
                {
                    int length = ends[at + 1] - ends[at];
                    WideCopy.Copy(members + ends[at], next, length);
                    next += length;
                }

                // The brace takes the place of the first member's comma.
                next += next == line ? 1 : 0;
                *line = (byte)'{';
                *next++ = (byte)'}';
                foreach (byte end in lineEnd)
                    *next++ = end;
            }

            output.Length += (int)(next - room);
        }
    }
}
