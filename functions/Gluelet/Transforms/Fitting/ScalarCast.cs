using System.Text.Unicode;
using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Formats.Json.Writing;
using Gluelet.Time;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Transforms.Fitting;

/// <summary>Hands each value of a column to <see cref="ScalarConverter"/>.</summary>
internal sealed class ScalarCast(DataType to, DateTimeFormats times, ConversionRule rule)
{
    private readonly ScalarConverter _converter = new(rule, times);
    private readonly TextValues _cells = new(times);
    private readonly ByteBuffer _text = new();
    private readonly ColumnJson _json = new();

    /// <param name="refused">Gets the index of each value that could not be converted, and so is null.</param>
    public Column Apply(Column column, List<int> refused)
    {
        if (column.IsAllNull)
            return Column.Nulls(to, column.Length);

        // A widened string holds the source text of each value. A widened number may have rounded it.
        bool keepsText = to.Kind == TypeKind.String && column.Type.Kind == TypeKind.String;
        List<NamedColumn> kinds = column.Type.Choices is null || keepsText ? [] : column.Members();
        ColumnBuilder output = new(to);
        for (int i = 0; i < column.Length; i++)
        {
            Column source = column;
            foreach (NamedColumn kind in kinds)
                source = kind.Column.IsValid(i) ? kind.Column : source;
            if (source.IsValid(i) && TryAppend(source, i, output))
                continue;
            output.AppendNull();
            if (source.IsValid(i) && !IsBlankCell(source, i))
                refused.Add(i);
        }

        return new(to, output.Build());
    }

    private static bool IsBlankCell(Column column, int index) =>
        column.Type.Unparsed == UnparsedForm.Cell && column.Data.BytesAt(index).Trim(" \t\r\n"u8).IsEmpty;

    private bool TryAppend(Column column, int index, ColumnBuilder output)
    {
        if (column.Type.Unparsed == UnparsedForm.Cell)
            return _cells.TryAppend(column.Data.BytesAt(index), output, rule);
        if (to.Kind is not (TypeKind.String or TypeKind.Binary))
            return !column.Type.IsNested
                && column.Type.Kind != TypeKind.Binary
                && output.TryAppend(ScalarAt(column, index), _converter);

        ReadOnlySpan<byte> text = TextAt(column, index);
        bool fits =
            to.Kind == TypeKind.Binary
                ? column.Type.Kind == TypeKind.String
                : column.Type.Kind != TypeKind.Binary || Utf8.IsValid(text);
        if (fits)
            output.AppendBytes(text);
        return fits;
    }

    private Scalar ScalarAt(Column column, int index) =>
        column.Type.Kind switch
        {
            TypeKind.Date => new(ScalarKind.Date, column.Data.Values<int>()[index]),
            TypeKind.Timestamp => new(ScalarKind.Timestamp, column.Data.Values<long>()[index]),
            TypeKind.TimestampNtz => new(ScalarKind.TimestampNtz, column.Data.Values<long>()[index]),
            TypeKind.Boolean => new(ScalarKind.Boolean, TextAt(column, index)),
            TypeKind.Float or TypeKind.Double => new(ScalarKind.Floating, TextAt(column, index)),
            TypeKind.String => new(ScalarKind.Text, TextAt(column, index)),
            _ => new(ScalarKind.Number, TextAt(column, index)),
        };

    private ReadOnlySpan<byte> TextAt(Column column, int index)
    {
        if (column.Type.Kind is TypeKind.String or TypeKind.Binary)
            return column.Data.BytesAt(index);
        _text.Clear();
        if (column.Type.IsNested)
            _json.Write(column, index, _text);
        else if (column.Type.IsTime)
            _text.Append(ScalarText.Of(column.Data, column.Type, index));
        else
            ScalarWriter.Write(column.Data, column.Type, index, DateTimeFormats.Default, _text);
        return _text.Written;
    }
}
