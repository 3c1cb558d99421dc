using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Formats.Folders;
using Gluelet.Sql.Native;
using Gluelet.Sql.Tokens;
using Gluelet.Types;

namespace Gluelet.Sql.Scripts;

/// <summary>
/// Finds the partitions of a table that one statement may need. DuckDB parses the statement, and runs over the list of
/// partitions those parts of each WHERE that name only partition keys. Whatever is in doubt keeps every partition.
/// </summary>
internal sealed class PartitionFilter(Database database, IReadOnlyList<SqlToken> statement, TableName table)
{
    private static readonly string[] s_plainClasses =
    [
        "COLUMN_REF",
        "CONSTANT",
        "COMPARISON",
        "CONJUNCTION",
        "OPERATOR",
        "BETWEEN",
        "CAST",
        "CASE",
        "FUNCTION",
    ];

    /// <summary>The parser gives these as columns.</summary>
    private static readonly string[] s_clocks = ["current_date", "current_timestamp"];

    private HashSet<string>? _unsteadyFunctions;

    /// <summary>Each <c>a.b</c> of a statement that may name a table.</summary>
    public static IEnumerable<TableName> DottedNames(IReadOnlyList<SqlToken> tokens) =>
        Enumerable
            .Range(1, Math.Max(tokens.Count - 2, 0))
            .Where(i =>
                tokens[i].Is(".")
                && tokens[i - 1].IsName
                && tokens[i + 1].IsName
                && tokens.ElementAtOrDefault(i + 2)?.Is(".") != true
            )
            .Select(i => new TableName(tokens[i - 1].Value.ToLowerInvariant(), tokens[i + 1].Value.ToLowerInvariant()));

    public bool NeedsRows => !statement[0].Is("DESCRIBE", "DESC");

    public List<Partition> Narrow(StructType keys, List<Partition> partitions)
    {
        if (partitions.Count == 0 || Conditions(keys) is not List<JsonNode> conditions)
            return partitions;
        IEnumerable<string> values = keys.Fields.Select(
            (key, i) =>
                $"TRY_CAST(unnest({SqlText.List(partitions.Select(partition => ValueOf(partition, i)))}) AS "
                + $"{SqlText.Type(key.Type)}) AS {SqlText.Name(key.Name)}"
        );
        try
        {
            JsonNode query = Parse("SELECT 1 WHERE true")!;
            query["statements"]![0]!["node"]!["where_clause"] = Conjunction("CONJUNCTION_OR", conditions);
            string where = database.Texts($"SELECT json_deserialize_sql({SqlText.Literal(query.ToText())})")[0][0]![
                "SELECT 1 WHERE ".Length..
            ];
            List<string?[]> verdicts = database.Texts(
                $"SELECT ({where})::BOOLEAN FROM (SELECT {string.Join(", ", values)})"
            );
            return [.. partitions.Where((_, i) => verdicts[i] is ["true"])];
        }
        catch (SqlException)
        {
            return partitions;
        }
    }

    private static string? ValueOf(Partition partition, int key) =>
        partition.Values.ElementAtOrDefault(key) is string value and not ("" or FolderValue.Null) ? value : null;

    private static IEnumerable<JsonObject> ObjectsIn(JsonNode? node) =>
        node switch
        {
            JsonObject members => members.SelectMany(member => ObjectsIn(member.Value)).Prepend(members),
            JsonArray items => items.SelectMany(ObjectsIn),
            _ => [],
        };

    /// <summary>
    /// The tables of a FROM whose rows reach the WHERE as they are, and decide nothing about other rows.
    /// </summary>
    private static IEnumerable<JsonNode> FilteredTables(JsonNode? from) =>
        (from.TextAt("type"), from.TextAt("ref_type"), from.TextAt("join_type")) switch
        {
            _ when from.At("sample") is not null || from.ItemsAt("column_name_alias").Any() => [],
            ("BASE_TABLE", _, _) => [from!],
            ("JOIN", "REGULAR" or "CROSS", "INNER") =>
            [
                .. FilteredTables(from.At("left")),
                .. FilteredTables(from.At("right")),
            ],
            ("JOIN", "REGULAR", "LEFT" or "SEMI" or "ANTI") => FilteredTables(from.At("left")),
            _ => [],
        };

    private static JsonNode Conjunction(string type, List<JsonNode> parts) =>
        parts is [JsonNode only]
            ? only
            : new JsonObject
            {
                ["class"] = "CONJUNCTION",
                ["type"] = type,
                ["alias"] = "",
                ["children"] = parts.ToJsonArray(),
            };

    /// <summary>One condition for each mention of the table, or null if any mention has none.</summary>
    private List<JsonNode>? Conditions(StructType keys)
    {
        // A view or a macro is used again by later statements.
        List<SqlToken> head = [.. statement.TakeWhile(token => !token.Is("SELECT", "WITH", "FROM", "("))];
        if (head.Exists(token => token.Is("VIEW", "MACRO", "FUNCTION", "PREPARE")))
            return null;
        List<JsonNode> conditions = [];
        foreach (
            JsonObject select in ObjectsIn(Parse(SqlToken.Join(statement.Skip(head.Count))))
                .Where(node => node.TextAt("type") == "SELECT_NODE" && node.At("sample") is null)
        )
        {
            foreach (JsonNode mention in FilteredTables(select.At("from_table")).Where(IsTheTable))
            {
                string alias = mention.TextAt("alias") is { Length: > 0 } given ? given : table.Table;
                if (Relax(select.At("where_clause"), keys, alias) is JsonNode condition)
                    conditions.Add(condition);
            }
        }

        IEnumerable<TableName> mentions = DottedNames(statement).Concat(DefaultDatabase.BareNames(statement));
        return conditions.Count == mentions.Count(name => name == table) ? conditions : null;
    }

    private bool IsTheTable(JsonNode mention) =>
        table
        == new TableName(
            mention.TextAt("schema_name") is { Length: > 0 } schema ? schema.ToLowerInvariant() : DefaultDatabase.Name,
            mention.TextAt("table_name")!.ToLowerInvariant()
        );

    private JsonNode? Parse(string sql)
    {
        try
        {
            return JsonNode.Parse(
                database.Texts($"SELECT json_serialize_sql({SqlText.Literal(sql)})")[0][0]!,
                documentOptions: new() { MaxDepth = 256 }
            );
        }
        catch (System.Text.Json.JsonException)
        {
            return null;
        }
    }

    /// <summary>A condition on the keys alone that holds wherever <paramref name="condition"/> does, or null.</summary>
    private JsonNode? Relax(JsonNode? condition, StructType keys, string alias)
    {
        if (condition.TextAt("type") is ("CONJUNCTION_AND" or "CONJUNCTION_OR") and string type)
        {
            List<JsonNode?> parts = [.. condition.ItemsAt("children").Select(part => Relax(part, keys, alias))];
            return parts.TrueForAll(part => part is null) || (type == "CONJUNCTION_OR" && parts.Contains(null))
                ? null
                : Conjunction(type, [.. parts.OfType<JsonNode>()]);
        }

        JsonNode? copy = condition?.DeepClone();
        foreach (JsonObject part in ObjectsIn(copy).Where(node => node.ContainsKey("class")).ToList())
        {
            if (
                !s_plainClasses.Contains(part.TextAt("class"))
                || (part.TextAt("function_name") is string function && IsUnsteady(function))
            )
                return null;
            if (part.TextAt("class") != "COLUMN_REF")
                continue;
            string[] names = part.TextsAt("column_names");
            if (names is [string clock] && s_clocks.Contains(clock, StringComparer.OrdinalIgnoreCase))
                continue;
            if (
                keys.Find(names[^1]) is null
                || (names.Length > 1 && !names[^2].Equals(alias, StringComparison.OrdinalIgnoreCase))
            )
                return null;
            part["column_names"] = names[^1..].ToJsonArray();
        }

        return copy;
    }

    private bool IsUnsteady(string function) =>
        (
            _unsteadyFunctions ??= [
                .. database
                    .Texts(
                        "SELECT DISTINCT lower(function_name) FROM duckdb_functions() WHERE stability = "
                            + "'VOLATILE' OR NOT internal"
                    )
                    .Select(row => row[0]!),
            ]
        ).Contains(function.ToLowerInvariant());
}
