using Gluelet.Sql.Native;
using Gluelet.Sql.Spark.Syntax;
using Gluelet.Types;

namespace Gluelet.Sql.Spark.Translation;

/// <summary>
/// A whole query in DuckDB's SQL. It calls its columns c0, c1 and so on, since Spark's names may repeat.
/// </summary>
internal sealed record Query(string Sql, IReadOnlyList<BoundColumn> Columns) : Relation
{
    public StructType Schema => new([.. Columns.Select(column => new Field(column.Name, column.Value.Type))]);

    /// <summary>The query with Spark's names for its columns.</summary>
    public string NamedSql =>
        $"SELECT {string.Join(", ", Columns.Select((column, i) => $"c{i} AS {SqlText.Name(column.Name)}"))} "
        + $"FROM ({Sql})";

    /// <param name="rest">All that follows the columns.</param>
    public static Query Selecting(IReadOnlyList<BoundColumn> columns, string rest, bool isDistinct = false)
    {
        if (columns.Count == 0)
            throw new TranslationException("a query must have a column");
        string items = string.Join(", ", columns.Select((column, i) => $"{column.Value.Sql} AS c{i}"));
        return new($"SELECT {(isDistinct ? "DISTINCT " : "")}{items}{rest}", columns);
    }
}

/// <summary>What can follow DuckDB's <c>FROM</c>.</summary>
internal sealed record From(string Sql, IReadOnlyList<BoundColumn> Columns);

/// <summary>Rows that DuckDB can read by a name.</summary>
/// <param name="Sql">The name, quoted.</param>
internal sealed record Scan(string Sql, StructType Schema) : Relation;

internal static class Clauses
{
    /// <summary>Nothing if there is no text.</summary>
    public static string Of(string keyword, string? text) => string.IsNullOrEmpty(text) ? "" : $" {keyword} {text}";
}
