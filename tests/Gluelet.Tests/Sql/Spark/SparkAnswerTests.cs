using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Gluelet.Catalogs;
using Gluelet.Cli.Reports;
using Gluelet.Sql;
using Gluelet.Sql.Scripts;
using Gluelet.Sql.Spark;
using Gluelet.Sql.Spark.Functions;
using Gluelet.Sql.Spark.Syntax;

namespace Gluelet.Tests.Sql.Spark;

/// <summary>
/// Holds the dialect to answers that Spark gave. tests/interop/spark_idioms.py records them, and GLUELET_SPARK_ANSWERS
/// names a folder of others.
/// </summary>
public class SparkAnswerTests : SqlBench
{
    private static readonly string s_folder = System.Environment.GetEnvironmentVariable("GLUELET_SPARK_ANSWERS")
        ?? Repository.Root + "tests/Gluelet.Tests/Sql/Spark";

    private static JsonNode[] Lines =>
        [.. File.ReadLines($"{s_folder}/answers.jsonl").Select(line => JsonNode.Parse(line))];

    [Fact]
    public void Each_query_gives_Sparks_types_and_values()
    {
        var lines = Lines;
        bool mayRefuse = (bool)lines[0]["isRandom"];
        using SqlSession session = new(Environment, default);
        SparkDialect dialect = new(new(session, new TableViews(session, [CatalogKind.Local])), new());
        dialect.Run(
            SparkParser.Statement(
                $"CREATE TEMP VIEW t ({lines[0]["schema"]}) USING json OPTIONS (path '{s_folder}/rows.jsonl')"
            )
        );

        List<string> faults = [];
        foreach (var answer in lines[1..].Where(answer => !mayRefuse || answer["error"] is null))
        {
            try
            {
                string[] types =
                [
                    .. Run($"DESCRIBE QUERY {answer["query"]}").Select(row => JsonNode.Parse(row).TextAt("data_type")),
                ];
                string found = Describe(types, Run($"{answer["query"]}"));
                string expected = answer.TextAt("error") ?? Describe(answer.TextsAt("types"), answer.TextsAt("rows"));
                if (found != expected)
                    faults.Add(
                        $"{answer["query"]}\n{Unlike("  Spark:  ", expected, found)}\n{Unlike("  Gluelet:", found, expected)}"
                    );
            }
            catch (GlueletException refusal)
            {
                if (
                    !mayRefuse
                    || Regex.IsMatch(
                        refusal.Message,
                        "^(Parser|Binder|Catalog|INTERNAL) Error|Object reference|Unable to cast"
                    )
                )
                    faults.Add($"{answer["query"]}\n  Refused: {refusal.Message.Split('\n')[0]}");
            }
        }

        Assert.True(faults.Count == 0, string.Join('\n', faults));

        string[] Run(string statement)
        {
            StringWriter output = new();
            using var rows = dialect.Prepare(SparkParser.Statement(statement))();
            new QueryPrinter(output).PrintJson(rows);
            return output.ToString().Split('\n')[..^1];
        }
    }

    [Fact]
    public void Spark_has_answered_for_every_function()
    {
        string queries = string.Join('\n', Lines.Select(line => line.TextAt("query")));
        var names = SparkFunctions
            .Groups.SelectMany(group => group.Functions)
            .SelectMany(function => function.Names.Split(' '));
        Assert.DoesNotContain(names, name =>
            char.IsLetter(name[0]) && !Regex.IsMatch(queries, $@"\b{name}[( ]", RegexOptions.IgnoreCase)
        );
    }

    [Fact]
    public void The_manual_lists_the_table_of_functions()
    {
        List<string> lines =
        [
            "# Spark's functions",
            "",
            "These are all the functions and operators of [Spark's dialect](spark-sql.md). "
                + "The page is generated from the table that translates them.",
            "",
            "An argument is cast to its parameter's type as Spark would cast it. "
                + "An `integer` is never cast from another kind, `bytes` is a value that is binary already,",
            "and a `constant` is a string in the query itself. Limits, scales and group numbers must be constants too.",
        ];
        foreach (var (title, functions) in SparkFunctions.Groups)
        {
            lines.AddRange("", $"## {title}", "", "| Name | Takes | Note |", "|---|---|---|");
            lines.AddRange(
                functions.Select(function =>
                    $"| {Cell($"`{function.Names.Replace(" ", "`, `")}`")} | `({function.Signature})` | {Cell(function.Note)} |".Replace(
                        "  ",
                        " "
                    )
                )
            );
        }

        string path = Repository.Root + "docs/spark-functions.md";
        if (System.Environment.GetEnvironmentVariable("GLUELET_UPDATE_SCHEMA") is "1")
            File.WriteAllLines(path, lines);
        Assert.Equal(lines, File.ReadLines(path));

        static string Cell(string text) => text.Replace("|", @"\|");
    }

    private static string Unlike(string label, string text, string other) =>
        $"{label} {string.Join(' ', text.Split('\n').Except(other.Split('\n')).Take(4))}";

    private static string Describe(string[] types, string[] rows)
    {
        string digits =
            types.Any(type => type.Contains("double")) ? "G13"
            : types.Any(type => type.Contains("float")) ? "G6"
            : null;
        var plain = rows.Select(row => Comparable(JsonElement.Parse(row), digits));
        return string.Join('\n', plain.Order(StringComparer.Ordinal).Prepend(string.Join(',', types)));
    }

    /// <summary>
    /// Fractions without their last digits, in which libraries differ. Times to the millisecond, as Spark writes them.
    /// </summary>
    private static string Comparable(JsonElement value, string digits) =>
        value.ValueKind switch
        {
            JsonValueKind.Object =>
                $"{{{string.Join(',', value.EnumerateObject().Select(field => $"{field.Name}:{Comparable(field.Value, digits)}"))}}}",
            JsonValueKind.Array =>
                $"[{string.Join(',', value.EnumerateArray().Select(item => Comparable(item, digits)))}]",
            JsonValueKind.String =>
                $"'{Printable.Escape(Regex.Replace(value.GetString(), @"(T[\d:]{8}\.\d{3})\d{3}", "$1"))}'",
            JsonValueKind.Number when digits is not null => (value.GetDouble() + 0).ToString(
                digits,
                CultureInfo.InvariantCulture
            ),
            JsonValueKind.Number => Gluelet.Sql.Kernels.BigDecimal.Parse(value.GetRawText()).ToPlainText(),
            _ => value.GetRawText(),
        };
}
