using Gluelet.Columns;
using Gluelet.Databases.Access;
using Gluelet.Time;
using Gluelet.Types;

namespace Gluelet.Databases.Writing;

/// <summary>Matches staged rows to a table's columns, and hands them to its bulk path.</summary>
internal sealed class RowLoad(Session session, SqlTable table, DatabaseColumn[] columns, StructType schema)
{
    public void Run(StagedRows rows)
    {
        int[] loaded = [.. Enumerable.Range(0, schema.Fields.Count).Except(LeftToDefaults(rows))];

        // A statement needs a column, even for rows that have no value.
        loaded = loaded.Length > 0 ? loaded : [0];
        DatabaseColumn[] targets = [.. loaded.Select(at => ColumnOf(schema.Fields[at]))];
        IBulkLoad load = session.Dialect.StartLoad(session, table, targets);
        rows.Read(batch =>
        {
            Batch chosen = new(
                new([.. loaded.Select(at => batch.Schema.Fields[at])]),
                [.. loaded.Select(at => batch.Columns[at])],
                batch.Length
            );
            foreach ((DatabaseColumn target, NamedColumn values) in targets.Zip(Column.Of(chosen).Members()))
                RequireFractionsFit(target, values.Column);
            load.Write(chosen);
        });
    }

    /// <summary>Every database would round in silence.</summary>
    private static void RequireFractionsFit(DatabaseColumn target, Column values)
    {
        if (!values.Type.IsTimestamp || !target.Type.IsTimestamp || target.FractionDigits >= 6)
            return;
        long step = (long)DecimalType.PowerOfTen(6 - target.FractionDigits);
        ReadOnlySpan<long> times = values.Data.Values<long>();
        for (int row = 0; row < values.Length; row++)
        {
            if (values.IsValid(row) && times[row] % step != 0)
                throw new BadDataException(
                    $"the column '{Printable.Excerpt(target.Name)}' keeps {target.FractionDigits} digits of a second, "
                        + $"and {Epoch.TimestampText(times[row])} has more. Give the column a precision of 6"
                );
        }
    }

    private DatabaseColumn ColumnOf(Field field) =>
        columns.First(column => column.Name.Equals(field.Name, StringComparison.OrdinalIgnoreCase));

    /// <summary>The places of the columns that the database can fill, and for which no row has a value.</summary>
    private List<int> LeftToDefaults(StagedRows rows)
    {
        List<int> empty =
        [
            .. session.Dialect.ColumnsWithDefaults(session, table).Select(schema.IndexOf).Where(at => at >= 0),
        ];
        if (empty.Count > 0)
            rows.Read(batch => empty.RemoveAll(at => batch.Columns[at].NullCount < batch.Length));
        return empty;
    }
}
