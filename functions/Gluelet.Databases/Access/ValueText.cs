using System.Buffers;
using Gluelet.Columns;
using Gluelet.Formats.Json.Writing;
using Gluelet.Time;
using Gluelet.Types;

namespace Gluelet.Databases.Access;

/// <summary>
/// Spells values as all the databases parse them, for one thread. Times are in UTC, and nested values are JSON.
/// </summary>
internal sealed class ValueText
{
    private static readonly SearchValues<byte> s_special = SearchValues.Create("\\\t\n\r"u8);

    private readonly ColumnJson _json = new();
    private readonly ByteBuffer _text = new();

    public delegate ReadOnlySpan<byte> Speller(int column, Column values, int row);

    /// <summary>
    /// Makes lines as PostgreSQL's <c>COPY</c> and MySQL's <c>LOAD DATA</c> take them: tabs between the values,
    /// backslashes for escapes, and <c>\N</c> for a null.
    /// </summary>
    public static void WriteLines(Batch rows, Speller spell, ByteBuffer output)
    {
        Column[] columns = [.. Column.Of(rows).Members().Select(member => member.Column)];
        for (int row = 0; row < rows.Length; row++)
        {
            for (int i = 0; i < columns.Length; i++)
            {
                if (columns[i].IsValid(row))
                    WriteEscaped(spell(i, columns[i], row), output);
                else
                    output.Append(@"\N"u8);
                output.Append(i + 1 < columns.Length ? (byte)'\t' : (byte)'\n');
            }
        }
    }

    /// <summary>Valid until the next call. Binary comes as hex digits.</summary>
    public ReadOnlySpan<byte> Of(Column values, int row)
    {
        _text.Clear();
        switch (values.Type.Kind)
        {
            case TypeKind.String:
                return values.Data.BytesAt(row);
            case TypeKind.Boolean:
                return values.Data.BooleanAt(row) ? "1"u8 : "0"u8;
            case TypeKind.Binary:
                _text.Append(Convert.ToHexString(values.Data.BytesAt(row)));
                break;
            case TypeKind.Timestamp or TypeKind.TimestampNtz:
                _text.Append(Epoch.TimestampText(values.Data.Values<long>()[row]));
                break;
            case TypeKind.Array or TypeKind.Map or TypeKind.Struct:
                _json.Write(values, row, _text);
                break;
            default:
                ScalarWriter.Write(values.Data, values.Type, row, DateTimeFormats.Default, _text);
                break;
        }

        return _text.Written;
    }

    private static void WriteEscaped(ReadOnlySpan<byte> text, ByteBuffer output)
    {
        for (int at; (at = text.IndexOfAny(s_special)) >= 0; text = text[(at + 1)..])
        {
            output.Append(text[..at]);
            output.Append(
                text[at] switch
                {
                    (byte)'\t' => @"\t"u8,
                    (byte)'\n' => @"\n"u8,
                    (byte)'\r' => @"\r"u8,
                    _ => @"\\"u8,
                }
            );
        }

        output.Append(text);
    }
}
