using System.Text;
using Gluelet.Columns;
using Gluelet.Types;

namespace Gluelet.Databases.Access;

/// <summary>Loads rows by one prepared insert, run again and again.</summary>
/// <param name="parameters">About how many one statement should have.</param>
internal sealed class InsertLoad(Session session, SqlTable table, IReadOnlyList<DatabaseColumn> columns, int parameters)
    : IBulkLoad
{
    private readonly ValueText _text = new();

    public void Write(Batch rows)
    {
        Column[] values = [.. Column.Of(rows).Members().Select(member => member.Column)];
        int rowsAtOnce = Math.Max(parameters / columns.Count, 1);
        int inFullStatements = rows.Length - rows.Length % rowsAtOnce;
        Insert(values, 0..inFullStatements, rowsAtOnce);
        Insert(values, inFullStatements..rows.Length, rows.Length - inFullStatements);
    }

    private void Insert(Column[] values, Range rows, int rowsAtOnce)
    {
        if (rows.Start.Value == rows.End.Value)
            return;
        session.Run(
            bind => StatementOf(rowsAtOnce, bind),
            command =>
            {
                for (int first = rows.Start.Value; first < rows.End.Value; first += rowsAtOnce)
                {
                    for (int i = 0; i < rowsAtOnce * values.Length; i++)
                        command.Parameters[i].Value = ValueOf(values[i % values.Length], first + i / values.Length);
                    command.ExecuteNonQuery();
                }

                return true;
            }
        );
    }

    private string StatementOf(int rows, Func<object?, string> bind)
    {
        IEnumerable<string> names = columns.Select(column => session.Dialect.Quote(column.Name));
        IEnumerable<string> tuples = Enumerable
            .Range(0, rows)
            .Select(_ => $"({string.Join(", ", columns.Select(_ => bind(null)))})");
        return $"INSERT INTO {table} ({string.Join(", ", names)}) VALUES {string.Join(", ", tuples)}";
    }

    private object ValueOf(Column values, int row)
    {
        if (!values.IsValid(row))
            return DBNull.Value;
        if (values.Type.Kind is TypeKind.Binary)
            return values.Data.BytesAt(row).ToArray();
        ReadOnlySpan<byte> text = _text.Of(values, row);
        return values.Type.Kind switch
        {
            <= TypeKind.Long => long.Parse(text),

            // SQLite would store a NaN as null.
            TypeKind.Float or TypeKind.Double when double.Parse(text) is double number && !double.IsNaN(number) =>
                number,
            _ => Encoding.UTF8.GetString(text),
        };
    }
}
