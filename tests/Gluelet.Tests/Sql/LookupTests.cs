using System.Text.Json.Nodes;

namespace Gluelet.Tests.Sql;

public sealed class LookupTests : SqlBench
{
    private const string People = """{"people": {"connection_options": {"paths": ["people"]}}}""";

    [Theory]
    [InlineData("inner", "1:Ada 1:Al -:-")]
    [InlineData("left", "1:Ada 1:Al 2:- 3:- -:-")]
    public async Task A_join_keeps_every_match_and_the_corrupt_records(string how, string expected)
    {
        Folder.Write(
            "people/a",
            """{"key": {"n": "7"}, "name": "Ada"} {"key": {"n": "7"}, "name": "Al"} {"name": "Bo"}"""
        );
        Folder.Write("in/a", "{\"id\": 1, \"person\": 7}\n{\"id\": 2, \"person\": 8}\n{\"id\": 3}\n{broken");
        Succeeds(await RunWithAsync(Join(how, "key.n")));
        Assert.Equal(expected, Rows("coalesce(id::VARCHAR, '-') || ':' || coalesce(name, '-')", "id NULLS LAST, name"));
    }

    [Theory]
    [InlineData("a", "b")]
    [InlineData("b", "a")]
    public async Task A_lookups_column_is_never_one_of_the_sources(string withName, string without)
    {
        Folder.Write("people/a", """{"person_id": 7, "name": "theirs"}""");
        Dictionary<string, string> objects = new()
        {
            [withName] = """{"id": 1, "person": 7, "name": "own"}""",
            [without] = """{"id": 2, "person": 7}""",
        };
        foreach (var (name, text) in objects.OrderBy(entry => entry.Key))
        {
            Folder.Write($"in/{name}", text);
            Succeeds(await RunWithAsync(Join("left", "person_id")));
        }

        var rows = Written().Select(row => JsonNode.Parse(row).AsObject()).ToList();
        Assert.Single(
            rows.SelectMany(row => row).Where(cell => $"{cell.Value}" is "theirs").Select(cell => cell.Key).Distinct()
        );
        Assert.All(rows, row => Assert.Single(row, cell => $"{cell.Value}" is "theirs"));
        Assert.Single(rows.SelectMany(row => row), cell => $"{cell.Value}" is "own");
    }

    [Fact]
    public async Task A_key_that_a_small_object_lacks_is_null_and_the_lookup_is_read_afresh()
    {
        Folder.Write("people/a", """{"person_id": 7, "name": "Ada"}""");
        foreach (string record in new[] { """{"id": 1, "person": 8}""", """{"id": 2}""", """{"id": 3, "person": 8}""" })
        {
            Folder.Write($"in/{record[7]}", record);
            Succeeds(await RunWithAsync(Join("left", "person_id")));
            Folder.Write("people/b", """{"person_id": 8, "name": "Bo"}""");
        }

        Assert.Equal("1 2 3Bo", Rows("concat(id, name)", "id"));
    }

    [Theory]
    [InlineData("duckdb", "SELECT id, name FROM input JOIN People ON person = person_id")]
    [InlineData(
        "spark",
        "SELECT id, p.name FROM myDataSource LEFT SEMI JOIN people ON person = person_id CROSS JOIN people p"
    )]
    public async Task A_query_sees_a_lookup_by_its_name(string dialect, string query)
    {
        Folder.Write("people/a", """{"person_id": 7, "name": "Ada"}""");
        Folder.Write("in/a", """{"id": 1, "person": 7} {"id": 2, "person": 8}""");
        Succeeds(await RunWithAsync($$"""{"type": "sql", "dialect": "{{dialect}}", "query": "{{query}}"}"""));
        Assert.Equal(["""{"id":1,"name":"Ada"}"""], Written());
    }

    [Theory]
    [InlineData("", "holds no object")]
    [InlineData("not JSON", "people/a")]
    public async Task A_lookup_that_cannot_be_read_commits_nothing_and_blames_no_object(string content, string said)
    {
        Directory.CreateDirectory(Folder.Path + "people");
        if (content is not "")
            Folder.Write("people/a", content);
        Folder.Write("in/a", """{"id": 1, "person": 7}""");
        var run = await RunWithAsync(Join("inner", "person_id"));
        Assert.Equal(1, run.Code);
        Assert.Contains("the lookup people cannot be read", run.Error);
        Assert.Contains(said, run.Error);
        Assert.DoesNotContain("in/a", run.Error);

        Folder.Write("people/a", """{"person_id": 7, "name": "Ada"}""");
        Succeeds(await RunWithAsync(Join("inner", "person_id")));
        Assert.Equal("1Ada", Rows("concat(id, name)", "id"));
    }

    [Theory]
    [InlineData("""{"type": "Join", "frame2": "peple", "keys1": ["a"], "keys2": ["b"]}""", People, "Did you mean")]
    [InlineData("""{"type": "Join", "frame2": "people", "keys1": ["a"], "keys2": []}""", People, "as many fields")]
    [InlineData("", """{"input": {}}""", "is not input")]
    [InlineData("", """{"people": {"format": "json"}}""", "lookups.people.connection_options")]
    public async Task A_mistake_is_named(string step, string lookups, string said)
    {
        var run = await RunWithAsync(step, lookups);
        Assert.Equal(2, run.Code);
        Assert.Contains(said, run.Error);
    }

    private static string Join(string how, string key) =>
        $$"""{"type": "Join", "frame2": "people", "keys1": ["person"], "keys2": ["{{key}}"], "how": "{{how}}"}""";

    private string Rows(string cell, string order) =>
        string.Join(' ', DuckDb.Texts($"SELECT {cell} FROM {DuckDb.Scan(Out)} ORDER BY {order}"));

    private Task<(int Code, string Output, string Error)> RunWithAsync(string step, string lookups = People) =>
        GlueletAsync(
            "run",
            Folder.Write(
                "job.json",
                $$"""
                {
                  "source": {"connection_options": {"paths": ["in"]} },
                  "lookups": {{lookups}},
                  "transforms": [{{step}}],
                  "target": {"connection_options": {"path": "out"}, "database": "shop", "table_name": "orders"}
                }
                """
            )
        );
}
