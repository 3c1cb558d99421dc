using System.Text;
using System.Text.Json;
using Gluelet.Types;

namespace Gluelet.Tests.Formats.Json;

public class ReaderPropertyTests
{
    private static readonly string[] s_options =
    [
        "{}",
        "{'multiline':true}",
        "{'mode':'DROPMALFORMED'}",
        "{'mode':'FAILFAST'}",
        "{'prefersDecimal':true,'inferTimestamp':true}",
        "{'dropFieldIfAllNull':true}",
        "{'primitivesAsString':true}",
        "{'jsonPath':'$.a[*]','multiline':true}",
        "{'jsonPath':'$..b'}",
        "{'jsonPath':'$.*[?(@.a > 1)]'}",
        "{'lineSep':',,'}",
        "{'allowComments':true,'allowUnquotedFieldNames':true,'allowNumericLeadingZeros':true,'allowBackslashEscapingAnyCharacter':true,'allowUnquotedControlChars':true,'jsonPath':'$.*.*','multiline':true}",
        "{'schema':'a map<string,array<decimal(9,2)>>, b struct<a:timestamp,b:binary,c:array<struct<a:date>>>, "
            + "c float','rescuedDataColumn':'r'}",
        "{'schemaHints':'a.b int, b.element.a boolean','badRecordsPath':'bad'}",
    ];

    [Fact]
    public void The_table_does_not_depend_on_the_reader_or_on_where_chunks_end()
    {
        for (int seed = 0; seed < 150; seed++)
        {
            RandomJson random = new(seed) { Keys = ["a", "b", "c", "A", "a_1", "a b", "a_b", ""] };
            string options = s_options[seed % s_options.Length].Replace("{'lineSep':',,'}", "{}");
            byte[] text = Encoding.UTF8.GetBytes(
                string.Join('\n', Enumerable.Range(0, random.Dice.Next(1, 9)).Select(_ => random.Object(depth: 2)))
            );
            var request =
                seed % 3 == 0 ? JsonBench.IntoCatalog(seed % 2 == 0 ? "c struct<a:double>" : null) : request => request;
            using JsonBench whole = new(options) { Request = request },
                cut =
                    new(options)
                    {
                        Request = request,
                        ChunkBytes = 8,
                        IsVectorised = false,
                    };
            whole.Read(text);
            Assert.Equal(whole.Result.Failures.Count, cut.Read(text).Result.Failures.Count);
            if (whole.Result.Failures.Count == 0)
                Assert.True(
                    whole.Rows.SequenceEqual(cut.Rows) && whole.Result.Counts == cut.Result.Counts,
                    $"seed {seed}:\n{string.Join('\n', whole.Rows.Concat(cut.Rows))}"
                );
        }
    }

    [Fact]
    public void Every_value_is_in_the_table_or_rescued()
    {
        for (int seed = 0; seed < 100; seed++)
        {
            RandomJson random = new(seed);
            string[] records = [.. Enumerable.Range(0, random.Dice.Next(1, 6)).Select(_ => random.Object())];
            using JsonBench bench = new JsonBench { ChunkBytes = 64 }.Read(
                Encoding.UTF8.GetBytes(string.Join('\n', records))
            );
            List<string> rows = DuckDb.Rows($"FROM {bench.Table}");
            Assert.Equal(records.Length, rows.Count);
            foreach ((string record, string row) in records.Zip(rows))
            {
                JsonElement found = JsonElement.Parse(row);
                JsonElement rescued = JsonElement.Parse(
                    (found.TryGetProperty("_rescued_data", out JsonElement text) ? text.GetString() : null) ?? "{}"
                );
                Assert.True(
                    Holds(JsonElement.Parse(record), found, "", rescued),
                    $"seed {seed}: {record} became {row}"
                );
            }
        }
    }

    [Fact]
    public void Any_bytes_give_rows_or_a_clean_failure()
    {
        int converted = 0;
        for (int seed = 0; seed < 1500; seed++)
        {
            RandomJson random = new(seed)
            {
                Keys = ["a", "b", "c", "A"],
                Spaces = seed % 4 == 0 ? ["", "\n", " "] : [""],
            };
            string[] records = [.. Enumerable.Range(0, 4).Select(_ => random.Object())];
            using JsonBench bench = new(random.Pick(s_options))
            {
                ChunkBytes = random.Pick([8, 100, 4096]),
                IsVectorised = seed % 3 > 0,
            };
            bench.Read(random.Damage(seed % 5 == 0 ? $"[{string.Join(',', records)}]" : string.Join('\n', records)));
            if (bench.Files.Length == 0)
                continue;
            if (converted++ % 10 == 0)
                Assert.Equal(bench.Result.Counts.Rows, bench.Rows.Count);
        }
        Assert.InRange(converted, 700, 1450);
    }

    [Theory]
    [InlineData("a int not null comment 'x', `b c` struct<d:array<decimal(5,2)>,e:map<string,timestamp_ntz>>")]
    [InlineData(
        """{"type":"struct","fields":[{"name":"a","type":{"type":"map","keyType":"string","valueType":{"type":"array","elementType":"decimal(5,2)"}},"metadata":{}}]}"""
    )]
    [InlineData(
        """{"dataType":"struct","fields":[{"name":"a","container":{"dataType":"array","elementType":{"dataType":"decimal","precision":5,"scale":2}}},{"name":"b","container":{"dataType":"choice","choices":[{"dataType":"int"}]}}]}"""
    )]
    public void Any_text_gives_a_schema_or_a_clean_refusal(string schema)
    {
        RandomJson random = new(1);
        Assert.NotEmpty(SchemaText.Parse(schema).Fields);
        for (int round = 0; round < 2000; round++)
        {
            string text = Encoding.UTF8.GetString(random.Damage(schema));
            Exception refusal = Record.Exception(() => SchemaText.Parse(text));
            Assert.True(refusal is null or FormatException, $"{text}: {refusal}");
        }
    }

    /// <summary>
    /// Allows what inference may do: numbers widen, mixed kinds become text, and objects that are always empty vanish.
    /// </summary>
    private static bool Holds(JsonElement source, JsonElement found, string path, JsonElement rescued) =>
        (source.ValueKind, found.ValueKind) switch
        {
            (_, JsonValueKind.Null or JsonValueKind.Undefined) => rescued.TryGetProperty(path, out JsonElement kept)
                ? JsonElement.DeepEquals(source, kept)
                : IsEmpty(source, path, rescued),
            (JsonValueKind.String, JsonValueKind.String) => source.GetString() == found.GetString(),
            (_, JsonValueKind.String) => source.GetRawText() == found.GetString(),
            (JsonValueKind.Number, JsonValueKind.Number) => ExactNumber.IsStoredAs(
                source.GetRawText(),
                found.GetRawText(),
                inDouble: true
            ),
            (JsonValueKind.Object, JsonValueKind.Object) => Children(source, path)
                .All(child =>
                    Holds(
                        child.Value,
                        found.TryGetProperty(child.Name, out JsonElement same) ? same : default,
                        child.Path,
                        rescued
                    )
                ),
            (JsonValueKind.Array, JsonValueKind.Array) => source.GetArrayLength() == found.GetArrayLength()
                && Children(source, path)
                    .Select((child, i) => Holds(child.Value, found[i], child.Path, rescued))
                    .All(holds => holds),
            _ => source.ValueKind == found.ValueKind,
        };

    private static bool IsEmpty(JsonElement source, string path, JsonElement rescued) =>
        source.ValueKind == JsonValueKind.Null
        || (
            source.ValueKind <= JsonValueKind.Array
            && Children(source, path).All(child => Holds(child.Value, default, child.Path, rescued))
        );

    private static IEnumerable<(string Name, string Path, JsonElement Value)> Children(
        JsonElement parent,
        string path
    ) =>
        parent.ValueKind == JsonValueKind.Array
            ? parent.EnumerateArray().Select((element, i) => ("", $"{path}[{i}]", element))
            : parent
                .EnumerateObject()
                .GroupBy(member => member.Name)
                .Select(same => (same.Key, $"{path}.{same.Key}".TrimStart('.'), same.Last().Value));
}
