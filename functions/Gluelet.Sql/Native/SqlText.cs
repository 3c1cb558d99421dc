using Gluelet.Types;

namespace Gluelet.Sql.Native;

/// <summary>The only way by which a name, a value or a path gets into SQL text.</summary>
internal static class SqlText
{
    public const string Untyped = "\"NULL\"";

    /// <summary>A NUL would end the statement, and DuckDB has no empty name.</summary>
    public static string Name(string name) =>
        $"\"{(name.Length == 0 ? "_" : name.Replace("\"", "\"\"").Replace("\0", "\\0"))}\"";

    public static string Literal(string? text) =>
        text is null ? "NULL"
        : text.Contains('\0') ? $"({string.Join(" || chr(0) || ", text.Split('\0').Select(Literal))})"
        : $"'{text.Replace("'", "''")}'";

    public static string List(IEnumerable<string?> texts) => $"[{string.Join(", ", texts.Select(Literal))}]";

    public static string Type(DataType type) =>
        type switch
        {
            ArrayType array => $"{Type(array.Element)}[]",
            MapType map => $"MAP({Type(map.Key)}, {Type(map.Value)})",
            StructType row =>
                $"STRUCT({string.Join(", ", row.Fields.Select(field => $"{Name(field.Name)} {Type(field.Type)}"))})",
            { IsUntyped: true } => Untyped,
            { Kind: TypeKind.Timestamp } => "TIMESTAMPTZ",
            { Kind: TypeKind.TimestampNtz } => "TIMESTAMP",
            _ => TypeSpelling.Ddl(type),
        };

    /// <summary>A query with these columns and no rows.</summary>
    public static string NoRows(StructType schema)
    {
        IEnumerable<string> nulls = schema.Fields.Select(field => $"NULL::{Type(field.Type)} AS {Name(field.Name)}");
        return $"SELECT {string.Join(", ", nulls.DefaultIfEmpty("NULL::VARCHAR AS _"))} WHERE false";
    }
}
