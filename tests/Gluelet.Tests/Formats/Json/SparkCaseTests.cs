using System.Text;
using System.Text.Json.Nodes;
using Gluelet.Types;

namespace Gluelet.Tests.Formats.Json;

/// <summary>The cases are model-labelled from Spark's source and Glue's guide. Neither was run.</summary>
public class SparkCaseTests
{
    private static readonly Dictionary<string, JsonNode> s_cases = File.ReadLines(
            Path.Combine(AppContext.BaseDirectory, "Formats/Json/spark-cases.jsonl")
        )
        .Select(line => JsonNode.Parse(line))
        .ToDictionary(spec => (string)spec["id"]);

    public static TheoryData<string> Cases => [.. s_cases.Keys];

    [Theory]
    [MemberData(nameof(Cases))]
    public void Both_readers_give_the_labelled_table(string id)
    {
        JsonNode spec = s_cases[id];
        foreach (bool isVectorised in new[] { true, false })
        {
            using JsonBench bench = new(spec["format_options"].ToJsonString()) { IsVectorised = isVectorised };
            Exception refusal = Record.Exception(() => bench.Read(Encoding.UTF8.GetBytes((string)spec["input"])));
            if (spec["error"] is not null)
            {
                Assert.True(refusal is InvalidJobException || bench.Result.Failures.Count == 1);
                continue;
            }
            Assert.Null(refusal);
            string table = $"(SELECT COLUMNS(name -> name <> '_rescued_data') FROM {bench.Table})";
            string type = DuckDb.Texts($"SELECT typeof(found) FROM {table} found")[0];
            if (spec["schema"] is JsonNode schema)
                Assert.Equal(
                    DuckDb.Texts($"SELECT typeof(NULL::{Spell(DdlParser.ParseType((string)schema))})")[0],
                    type,
                    ignoreCase: true
                );
            Assert.Equal(
                DuckDb.Texts(
                    $"SELECT unnest('{spec["rows"].ToJsonString().Replace("'", "''")}'::JSON::{type}[])::VARCHAR"
                ),
                DuckDb.Texts($"SELECT found::VARCHAR FROM {table} found")
            );
        }
    }

    private static string Spell(DataType type) =>
        type switch
        {
            StructType row =>
                $"STRUCT({string.Join(',', row.Fields.Select(field => $"\"{field.Name}\" {Spell(field.Type)}"))})",
            ArrayType array => Spell(array.Element) + "[]",
            MapType map => $"MAP(VARCHAR, {Spell(map.Value)})",
            { Kind: TypeKind.Timestamp } => "TIMESTAMPTZ",
            _ => type.ToString(),
        };
}
