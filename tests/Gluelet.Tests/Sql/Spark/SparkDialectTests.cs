namespace Gluelet.Tests.Sql.Spark;

/// <summary>What surrounds a query. Values are held to Spark's in <see cref="SparkAnswerTests"/>.</summary>
public sealed class SparkDialectTests : SqlBench
{
    private const string Orders =
        """{"connection_options": {"path": "out", "partitionKeys": ["day"]}, "database": "shop", "table_name": "orders"}""";

    [Theory]
    [InlineData("SELECT soundex('a')", "the function soundex is not supported")]
    [InlineData("SELECT list_sum(array(1))", "the function list_sum is not supported")]
    [InlineData("SELECT upper(array(1))", "upper(array<int>) is not supported. It takes (string)")]
    [InlineData("SELECT nme FROM (SELECT 1 AS name)", "named 'nme'. Did you mean")]
    [InlineData("SELECT a FROM (SELECT 1 a) x, (SELECT 2 a) y", "several columns are named 'a'")]
    [InlineData("SELECT DATE '2026-03-01' - DATE '2026-02-01'", "Use an INTERVAL, datediff")]
    [InlineData("SELECT DATE '2026-02-30'", "'2026-02-30' is no date")]
    [InlineData("SELECT CAST('10:30' AS TIMESTAMP)", "is not supported")]
    [InlineData("SELECT 2147483647 + id FROM (SELECT 1 AS id)", "Overflow")]
    [InlineData("SELECT 'a' RLIKE '[a-z&&[^b]]'", "is not supported in a pattern")]
    [InlineData("SELECT 'a' RLIKE 'a++'", "is not supported in a pattern")]
    [InlineData("SELECT date_format(now(), 'YYYY')", "'Y' is not a pattern letter")]
    [InlineData("SELECT INTERVAL '1-2' YEAR TO MONTH + now()", "an interval other than")]
    [InlineData("SELECT 1 FROM range(3) SORT BY id", "SORT BY is not supported")]
    [InlineData("SELECT id a, id b FROM range(1) GROUP BY CUBE (a, b)", "selected twice")]
    [InlineData("SELECT to_timestamp('1', 'ssSSS')", "Spark cannot read")]
    [InlineData("CREATE TEMP VIEW v AS SELECT 1; CREATE OR REPLACE TEMP VIEW v AS TABLE v", "would read itself")]
    [InlineData("SELECT 1 +", "found the end, expected an expression")]
    [InlineData("INSERT INTO t SELECT 1", "use --output")]
    [InlineData("CREATE TABLE t AS SELECT 1", "use --output")]
    [InlineData("COPY (SELECT 1) TO 'x'", "is not supported")]
    [InlineData("SELECT * FROM nowhere", "default.nowhere is not in the local catalog")]
    public async Task What_it_cannot_answer_is_refused_by_name(string query, string said)
    {
        var run = await GlueletAsync("sql", "--dialect", "spark", "--catalog", "local", query);
        Assert.Equal(2, run.Code);
        Assert.Contains(said, run.Error);
    }

    [Fact]
    public async Task Deep_nesting_is_an_answer_or_an_error_and_repeated_arguments_do_not_explode()
    {
        string nested = Enumerable.Range(0, 25).Aggregate("'a'", (inner, _) => $"right(upper({inner}), 1)");
        Assert.Equal("""{"v":"A"}""", await RowsAsync($"SELECT {nested} AS v"));
        string either = string.Join(" OR ", Enumerable.Range(2, 2000).Select(id => $"id = {id}"));
        Assert.Equal("""{"id":2}""", await RowsAsync($"SELECT id FROM range(3) WHERE {either}"));
        foreach (
            string query in new[]
            {
                $"SELECT {new string('(', 100_000)}1",
                $"SELECT 1{string.Concat(Enumerable.Repeat("+1", 100_000))}",
            }
        )
            Assert.Contains("too deeply", (await GlueletAsync("sql", "--dialect", "spark", query)).Error);
    }

    [Fact]
    public void Any_tokens_give_a_tree_or_a_clear_error()
    {
        string[] queries =
        [
            .. File.ReadLines(Repository.Root + "tests/interop/spark_idioms.sql")
                .Where(line => line.StartsWith("SELECT", StringComparison.Ordinal)),
        ];
        string[] words =
        [
            .. queries.SelectMany(query => query.Split(' ')),
            "'",
            "`",
            "\\",
            "INTERVAL",
            "->",
            "9e999",
            ".",
        ];
        Random random = new(1);
        int refused = 0;
        for (int round = 0; round < 5000; round++)
        {
            string[] tokens = queries[random.Next(queries.Length)].Split(' ');
            tokens[random.Next(tokens.Length)] = random.Next(4) == 0 ? "" : words[random.Next(words.Length)];
            var fault = Record.Exception(() => Gluelet.Sql.Spark.Syntax.SparkParser.Query(string.Join(' ', tokens)));
            Assert.True(fault is null or InvalidJobException, $"{string.Join(' ', tokens)}: {fault}");
            refused += fault is null ? 0 : 1;
        }

        Assert.InRange(refused, 1000, 4900);
    }

    [Fact]
    public async Task Names_and_strings_stay_data()
    {
        string path = Folder.Write("a.json", """{"a\"); DROP --{0}": {"it's": "x"}}""");
        Assert.Equal(
            """{"v":"x'); --{1}"}""",
            await RowsAsync($$"""SELECT concat(`a"); DROP --{0}`.`it's`, '\'); --{1}') AS v FROM json.`{{path}}`""")
        );
    }

    [Theory]
    [InlineData("SELECT id FROM shop.orders WHERE day = '2026-03-01'")]
    [InlineData("SELECT orders.id FROM shop.orders WHERE date_format(shop.orders.day, 'MMdd') IN ('0301')")]
    [InlineData(
        "SELECT id FROM shop.orders LATERAL VIEW explode(array(1)) AS n WHERE n = 1 AND day < DATE '2026-03-02'"
    )]
    public async Task Only_the_partitions_that_a_query_needs_are_read(string query)
    {
        Folder.Write("in/a", """{"id": 1, "day": "2026-03-01"} {"id": 2, "day": "2026-03-02"}""");
        Succeeds(await RunAsync("""{"format_options": {"schemaHints": "day date"}}""", Orders));
        File.WriteAllText(DuckDb.DataFiles(Out + "day=2026-03-02").Single(), "damaged");
        Assert.Equal("""{"id":1}""", await RowsAsync(query));
    }

    [Fact]
    public async Task A_created_table_lasts_and_a_view_does_not()
    {
        Folder.Write("raw/year=2026/a.json", """{"id": 1}""");
        string create = $"CREATE TABLE IF NOT EXISTS raw USING json LOCATION '{Folder.Path}raw'";
        Assert.Equal(
            """{"namespace":"default","tableName":"raw","isTemporary":false} {"namespace":"","tableName":"v","isTemporary":true} {"n":2}""",
            await RowsAsync(
                $"{create}; {create}; CREATE TEMP VIEW v (n) AS SELECT id + 1 FROM raw; SHOW TABLES; TABLE v"
            )
        );
        Assert.Equal("""{"id":1,"year":2026}""", await RowsAsync("SELECT * FROM raw"));
        Assert.Equal(
            """{"col_name":"id","data_type":"bigint","comment":null} {"col_name":"year","data_type":"int","comment":null}""",
            await RowsAsync("DESCRIBE TABLE default.raw")
        );
        Assert.Equal(
            "",
            await RowsAsync("DROP TABLE raw; DROP TABLE IF EXISTS raw; DROP VIEW IF EXISTS v; SHOW TABLES")
        );
        Assert.True(File.Exists(Folder.Path + "raw/year=2026/a.json"));
    }

    [Fact]
    public async Task A_step_takes_missing_and_untyped_columns_for_nulls()
    {
        const string Step = """
            [{"type": "sql", "dialect": "spark",
              "query": "SELECT id, note, tags, who, upper(note) AS loud, size(tags) AS n, tags[0] AS tag, who.city FROM input"}]
            """;
        string[] records =
        [
            """{"id": 1, "note": "a", "tags": ["x"], "who": {"city": "Oslo", "zip": 1}}""",
            """{"id": 2, "who": {"zip": 2}}""",
            """{"id": 3, "note": null, "tags": [], "who": null}""",
        ];
        foreach (var (index, record) in records.Index())
        {
            Folder.Write($"in/{index}", record);
            Succeeds(await RunAsync(transforms: Step));
        }

        Assert.Equal(
            ["1A1xOslo", "2-1", "30"],
            DuckDb.Texts($"SELECT concat(id, loud, n, tag, city) FROM {DuckDb.Scan(Out)} ORDER BY id")
        );
    }

    [Theory]
    [InlineData("SELECT * FROM json.`/etc/hostname`", 1, "is neither")]
    [InlineData("SELECT idd FROM input", 1, "declare it with schemaHints")]
    [InlineData("DROP TABLE input", 2, "expected SELECT")]
    public async Task A_wrong_step_commits_nothing(string query, int code, string said)
    {
        Folder.Write("in/a", """{"id": 1}""");
        var run = await RunAsync(transforms: $$"""[{"type": "sql", "dialect": "spark", "query": "{{query}}"}]""");
        Assert.Equal(code, run.Code);
        Assert.Contains(said, run.Error);
        Assert.Empty(DuckDb.DataFiles(Out));
    }

    [Fact]
    public async Task Kernels_serve_many_chunks_of_nested_values()
    {
        const string Query = """
            SELECT sum(size(parts)) AS n, sum(int(parts[1])) AS total FROM
            (SELECT split(if(id % 7 = 0, NULL, concat('a long enough text', '-', id, repeat('-x', id % 3))), '[-]') AS parts FROM range(300000))
            """;
        long[] kept = [.. Enumerable.Range(0, 300_000).Where(id => id % 7 != 0).Select(id => (long)id)];
        Assert.Equal(
            $$"""{"n":{{kept.Sum(id => 2 + (id % 3)) - (300_000 - kept.Length)}},"total":{{kept.Sum()}}}""",
            await RowsAsync(Query)
        );
    }

    private async Task<string> RowsAsync(string query)
    {
        var run = await GlueletAsync("sql", "--dialect", "spark", "--catalog", "local", "--json", query);
        Succeeds(run);
        return run.Output.Trim().Replace('\n', ' ');
    }
}
