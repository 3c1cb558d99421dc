using Gluelet.Sql.Native;
using Gluelet.Types;

namespace Gluelet.Sql;

/// <param name="Min">Null for a column with no values, and for arrays and maps.</param>
internal sealed record ColumnProfile(string Path, DataType Type, long Nulls, long Distinct, string? Min, string? Max);

internal static class ColumnProfiles
{
    /// <summary>
    /// Goes into structs. It asks for one column at a time, so that exact counts of distinct values fit the budget.
    /// </summary>
    public static List<ColumnProfile> Of(SqlSession session, string query)
    {
        using QueryRows none = session.Query($"FROM ({query}) LIMIT 0");
        return [.. Profile(none.Schema, "", "rows")];

        IEnumerable<ColumnProfile> Profile(DataType type, string path, string value)
        {
            if (type is StructType row)
                return row.Fields.SelectMany(field =>
                    Profile(
                        field.Type,
                        $"{path}{(path.Length == 0 ? "" : ".")}{TypeSpelling.Quote(field.Name)}",
                        $"{value}.{SqlText.Name(field.Name)}"
                    )
                );
            string range = type.IsNested
                ? "NULL::VARCHAR, NULL::VARCHAR"
                : $"min({value})::VARCHAR, max({value})::VARCHAR";
            using QueryRows found = session.Query(
                $"SELECT (count(*) - count({value}))::VARCHAR, count(DISTINCT {value})::VARCHAR, "
                    + $"{range} FROM ({query}) AS \"rows\""
            );
            string?[] cells = found.Texts()[0];
            return [new(path, type, long.Parse(cells[0]!), long.Parse(cells[1]!), cells[2], cells[3])];
        }
    }
}
