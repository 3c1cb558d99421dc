using System.Text.Json;

namespace Gluelet.Tests.Sql;

public sealed class SqlStepTests : SqlBench
{
    private const string Table = """{"database": "shop", "table_name": "orders"}""";

    [Fact]
    public async Task A_query_sees_all_the_objects_of_a_run()
    {
        Folder.Write(
            "in/a.json",
            """{"id": 1, "at": 1, "unit price": 2} {"id": 2, "at": 1, "unit price": 3} {"id": 3, "at": 1, "unit price": -1}"""
        );
        Folder.Write("in/b.json", """{"id": 1, "at": 2, "unit price": 4.5}""");

        Succeeds(
            await QueryAsync(
                """
                SELECT id, `unit price` * 2 AS total FROM myDataSource WHERE `unit price` > 0
                QUALIFY row_number() OVER (PARTITION BY id ORDER BY `at` DESC) = 1 ORDER BY id; -- the latest
                """
            )
        );

        Assert.Equal(["""{"id":1,"total":9.0}""", """{"id":2,"total":6.0}"""], Written());
    }

    [Fact]
    public async Task Rows_keep_their_order_and_types_when_the_reader_starts_again()
    {
        Folder.Write(
            "in/a.json",
            string.Concat(
                Enumerable
                    .Range(0, 100_000)
                    .Select(i => $$"""{"id": {{i}}, "v": {{i}}, "tags": [{"n": {{i}}}]}""" + "\n")
            ) + """{"id": 100000, "v": "late", "new": true}"""
        );

        Succeeds(await QueryAsync("SELECT * FROM input"));

        Assert.Equal(
            ["id BIGINT", "new BOOLEAN", "tags STRUCT(n BIGINT)[]", "v VARCHAR"],
            Types($"FROM {DuckDb.Scan(Out)}")
        );
        Assert.Equal(
            Enumerable.Range(0, 100_001).Select(id => $"{id}"),
            DuckDb.Texts($"SELECT id FROM {DuckDb.Scan(Out)} WHERE v = 'late' OR v = tags[1].n::VARCHAR")
        );
    }

    [Fact]
    public async Task A_field_with_no_value_yet_suits_any_expression_and_waits_for_its_type()
    {
        const string query =
            "SELECT *, 1 AS one FROM input WHERE coalesce(price > 0, true) AND coalesce(who.age > 0, true)";
        Folder.Write(
            "in/a.json",
            """{"id": 1, "price": null, "tags": [], "who": {"name": "a", "age": null}, "nothing": {}}"""
        );
        Succeeds(await QueryAsync(query, Table));
        Assert.Equal(["""{"id":1,"who":{"name":"a"},"one":1}"""], Written());

        Folder.Write("in/b.json", """{"id": 2, "price": 1.5, "tags": [7], "who": {"age": 30}}""");
        Succeeds(await QueryAsync(query, Table));
        Assert.Equal(
            ["""{"price":1.5,"tags":[7],"age":30}"""],
            DuckDb.Rows($"SELECT price, tags, who.age FROM {DuckDb.Scan(Out)} WHERE id = 2")
        );
    }

    [Fact]
    public async Task A_field_that_only_the_table_has_is_null()
    {
        const string query =
            "SELECT id, input.note, who, who.age + 1 AS next, place.city, place, "
            + "lower(tag) AS tag FROM input WHERE _corrupt_record IS NULL";
        Folder.Write(
            "in/a.json",
            """{"id": 1, "tag": "T", "note": "n", "who": {"name": "a", "age": 1}, "place": {"city": "c"}}"""
        );
        Succeeds(await QueryAsync(query, Table));
        Folder.Write("in/b.json", """{"id": 2, "who": {"name": "b"}}""");

        Succeeds(await QueryAsync(query, Table));

        Assert.Equal(
            ["""{"id":2,"note":null,"who":{"age":null,"name":"b"},"next":null,"city":null,"place":null,"tag":null}"""],
            DuckDb.Rows($"FROM {DuckDb.Scan(Out)} WHERE id = 2")
        );
    }

    [Fact]
    public async Task An_unknown_column_fails_the_run_and_loses_nothing()
    {
        const string query = "SELECT id FROM input WHERE deleted IS NOT TRUE";
        Folder.Write("in/a.json", """{"id": 1}""");

        var run = await QueryAsync(query);
        Assert.Equal(1, run.Code);
        Assert.Matches("transforms\\[0\\] \\(sql\\).*\"deleted\".*schemaHints", run.Error);

        Succeeds(await QueryAsync(query, source: """{"format_options": {"schemaHints": "deleted boolean"}}"""));
        Assert.Equal(["""{"id":1}"""], Written());
    }

    [Theory]
    [InlineData("SELECT * FROM input", false)]
    [InlineData("SELECT id FROM input", true)]
    [InlineData("SELECT * FROM input WHERE id > 0", true)]
    public async Task Leaving_out_a_corrupt_record_is_reported(string query, bool warns)
    {
        Folder.Write("in/a.json", "{\"id\": 1}\n{\"id\": oops}\n{\"id\": 2}\n");

        var run = await QueryAsync(query);

        Succeeds(run);
        Assert.Equal(warns, run.Error.Contains("left out 1 value of _corrupt_record"));
    }

    [Theory]
    [InlineData("SELECT * FROM read_text('FOLDERin/a.json')", 1, "Permission Error")]
    [InlineData("SELECT * FROM glob('FOLDER*')", 1, "Permission Error")]
    [InlineData("COPY input TO 'FOLDERcopy.csv'", 2, "one SELECT")]
    [InlineData("SELECT 1; SELECT 2", 2, "one SELECT")]
    [InlineData("SELECT FROM WHERE", 2, "Parser Error")]
    [InlineData("SELECT *, id + 1 AS ID FROM input", 1, "two columns")]
    [InlineData("SELECT union_value(n := id) AS u FROM input", 1, "'u' has the type UNION")]
    public async Task A_query_that_cannot_be_run_writes_nothing(string query, int code, string message)
    {
        Folder.Write("in/a.json", """{"id": 1}""");

        var run = await QueryAsync(query.Replace("FOLDER", Folder.Path));

        Assert.Contains(message, run.Error);
        Assert.Equal(code, run.Code);
        Assert.Empty(DuckDb.DataFiles(Out));
    }

    [Theory]
    [InlineData("[]", "")]
    [InlineData("{} {}", """{"n":2}""")]
    public async Task Input_without_rows_or_columns_succeeds(string input, string expected)
    {
        Folder.Write("in/a.json", input);

        Succeeds(await QueryAsync("SELECT count(*) AS n FROM input"));

        Assert.Equal(expected, DuckDb.DataFiles(Out).Length == 0 ? "" : Written().Single());
    }

    private Task<(int Code, string Output, string Error)> QueryAsync(
        string query,
        string target = "{}",
        string source = "{}"
    ) => RunAsync(source, target, $$"""[{"type": "sql", "query": {{JsonSerializer.Serialize(query)}}}]""");
}
