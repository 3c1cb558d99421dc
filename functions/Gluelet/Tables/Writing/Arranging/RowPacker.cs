using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Types;

namespace Gluelet.Tables.Writing.Arranging;

/// <summary>
/// Packs each row into a frame of its own, so that rows can be moved one by one. In a sorted table a frame with its key
/// comes first. <see cref="UnpackedColumn"/> reads them back.
/// </summary>
internal sealed class RowPacker(IReadOnlyList<string> sortColumns) : IFragmentEncoder
{
    public void Encode(Batch batch, ReadOnlySpan<int> rows, ByteBuffer output)
    {
        int[] sorted = [.. sortColumns.Select(batch.Schema.IndexOf)];
        foreach (int row in rows)
        {
            if (sorted.Length > 0)
                PackKey(batch, sorted, row, output);
            int start = Framed.Start(output);
            PackFields(batch.Columns, batch.Schema, row, output);
            Framed.End(output, start);
        }
    }

    private static void PackKey(Batch batch, int[] positions, int row, ByteBuffer output)
    {
        int start = Framed.Start(output);
        foreach (int at in positions)
        {
            if (at < 0)
                SortKeys.AppendNull(output);
            else
                SortKeys.Append(batch.Columns[at], batch.Schema.Fields[at].Type, row, output);
        }

        Framed.End(output, start);
    }

    private static void PackFields(ArrayData[] fields, StructType type, int index, ByteBuffer output)
    {
        for (int i = 0; i < fields.Length; i++)
            Pack(fields[i], type.Fields[i].Type, index, output);
    }

    private static void Pack(ArrayData array, DataType type, int index, ByteBuffer output)
    {
        bool isValid = array.IsValid(index);
        output.Append(isValid ? (byte)1 : (byte)0);
        if (!isValid)
            return;
        switch (type.Kind)
        {
            case TypeKind.Boolean:
                output.Append(array.BooleanAt(index) ? (byte)1 : (byte)0);
                break;
            case TypeKind.String or TypeKind.Binary:
                Framed.Append(output, array.BytesAt(index));
                break;
            case TypeKind.Struct:
                PackFields(array.Children, (StructType)type, index, output);
                break;
            case TypeKind.Array or TypeKind.Map:
                PackItems(array, type, index, output);
                break;
            default:
                int width = ColumnBuilder.WidthOf(type);
                output.Append(array.Buffers[1].Span.Slice(index * width, width));
                break;
        }
    }

    private static void PackItems(ArrayData array, DataType type, int index, ByteBuffer output)
    {
        (int first, int end, ArrayData items) = (array.Offsets()[index], array.Offsets()[index + 1], array.Children[0]);
        output.AppendValue(end - first);
        for (int at = first; at < end; at++)
        {
            if (type is MapType map)
            {
                Pack(items.Children[0], map.Key, at, output);
                Pack(items.Children[1], map.Value, at, output);
            }
            else
            {
                Pack(items, ((ArrayType)type).Element, at, output);
            }
        }
    }
}
