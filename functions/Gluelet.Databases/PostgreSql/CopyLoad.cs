using System.Text;
using Gluelet.Columns;
using Gluelet.Databases.Access;
using Gluelet.Types;
using Npgsql;

namespace Gluelet.Databases.PostgreSql;

/// <summary>Loads each batch by <c>COPY</c>, as text, which a column of any type can take.</summary>
internal sealed class CopyLoad(Session session, SqlTable table, IReadOnlyList<DatabaseColumn> columns) : IBulkLoad
{
    private readonly string _copy =
        $"COPY {table} ({string.Join(", ", columns.Select(column => session.Dialect.Quote(column.Name)))}) FROM STDIN";
    private readonly ValueText _text = new();
    private readonly ByteBuffer _value = new();
    private readonly ByteBuffer _lines = new();
    private readonly char[] _piece = new char[16 << 10];

    public void Write(Batch rows)
    {
        _lines.Clear();
        ValueText.WriteLines(rows, Spell, _lines);
        session.Guard(() =>
        {
            using TextWriter input = ((NpgsqlConnection)session.Connection).BeginTextImport(_copy);
            for (ReadOnlySpan<byte> rest = _lines.Written; !rest.IsEmpty; )
            {
                System.Text.Unicode.Utf8.ToUtf16(rest, _piece, out int read, out int written);
                input.Write(_piece, 0, written);
                rest = rest[read..];
            }
        });
    }

    private ReadOnlySpan<byte> Spell(int column, Column values, int row)
    {
        _value.Clear();
        if (values.Type is ArrayType && columns[column].Type is ArrayType)
            AppendArray(values, row, columns[column].Type.ElementType!);
        else
            AppendScalar(values, row, columns[column].Type);
        return _value.Written;
    }

    private void AppendScalar(Column values, int row, DataType inTable)
    {
        _value.Append(values.Type.Kind is TypeKind.Binary ? @"\x"u8 : []);
        _value.Append(_text.Of(values, row));
        _value.Append(values.Type.IsTimestamp && inTable.Kind is TypeKind.Timestamp ? "+00"u8 : []);
    }

    /// <summary>Each element stands in quotes, so that none is taken for a null or a bracket.</summary>
    private void AppendArray(Column arrays, int row, DataType inTable)
    {
        Column elements = arrays.Elements;
        (int start, int end) = (arrays.Data.Offsets()[row], arrays.Data.Offsets()[row + 1]);
        List<string> texts = [];
        for (int element = start; element < end; element++)
        {
            _value.Clear();
            if (elements.IsValid(element))
                AppendScalar(elements, element, inTable);
            string text = Encoding.UTF8.GetString(_value.Written).Replace(@"\", @"\\").Replace("\"", "\\\"");
            texts.Add(elements.IsValid(element) ? $"\"{text}\"" : "NULL");
        }

        _value.Clear();
        _value.Append($"{{{string.Join(',', texts)}}}");
    }
}
