using Gluelet.Catalogs;
using Gluelet.Tests.Sources;

namespace Gluelet.Tests.Tables;

/// <summary>Types that follow the data, and mistakes that can be mended.</summary>
public sealed class GrowingTypeTests : SourceBench
{
    private const string Widens = ", 'schemaEvolutionMode': 'addNewColumnsWithTypeWidening'";

    private int _objects;

    [Theory]
    [InlineData("parquet", "10", "10.5", "double")]
    [InlineData("delta", "10", "10.5", "double")]
    [InlineData("parquet", "1", "12345678901234567890", "decimal(38,0)")]
    [InlineData("parquet", "[1]", "[2,2.5]", "array<double>")]
    [InlineData(
        "delta",
        "{'Unit Price':[{'n':1}]}",
        "{'Unit Price':[{'n':0.5}]}",
        "struct<unit_price:array<struct<n:double>>>"
    )]
    public async Task A_number_widens_its_column(string format, string first, string second, string type)
    {
        await DropAsync($"{{'day':'a','v':{first}}}", format, Widens);
        Assert.Contains("Widened v", await DropAsync($"{{'day':'b','v':{second}}}", format, Widens));
        await DropAsync($"{{'day':'a','v':{second}}}", format, Widens);

        Assert.Equal(type, await TypeAsync());
        Assert.Equal(
            """{"rows":3,"kinds":2,"rescued":0}""",
            await QueryAsync("count(v) AS rows, count(DISTINCT (day, v)) - 1 AS kinds, count(_rescued_data) AS rescued")
        );
    }

    [Theory]
    [InlineData("'n/a'")]
    [InlineData("'007'")]
    [InlineData("1e400")]
    public async Task Anything_else_is_rescued(string value)
    {
        await DropAsync("{'day':'a','v':1}", "parquet", Widens);
        Assert.DoesNotContain("Widened", await DropAsync($"{{'day':'a','v':{value}}}", "parquet", Widens));
        Assert.Equal(("bigint", """{"n":1}"""), (await TypeAsync(), await QueryAsync("count(_rescued_data) AS n")));
    }

    [Fact]
    public async Task A_CSV_cell_widens_its_column_step_by_step()
    {
        const string Source =
            "'connection_options': {'path': 'in'}, 'format': 'csv', 'format_options': {'header': true, 'inferSchema': true}";
        foreach (var (cell, type) in new[] { ("1", "int"), ("3000000000", "bigint"), ("0.5", "double") })
        {
            Folder.Write($"in/{cell}.csv", $"day,v\na,{cell}\n");
            Succeeds(await RunAsync(Source, Target("parquet", Widens)));
            Assert.Equal(type, await TypeAsync());
        }

        Assert.Equal("""{"v":1.5}""", await QueryAsync("sum(v) - 3000000000 AS v"));
    }

    [Fact]
    public async Task A_large_table_waits_for_its_compaction()
    {
        await DropAsync(
            string.Join('\n', Enumerable.Repeat("{'day':'a','v':1}", 501)),
            "parquet",
            Widens + ", 'maxRecordsPerFile': 1"
        );
        Assert.Contains("The next compaction widens", await DropAsync("{'day':'a','v':0.5}", "parquet", Widens));
        Assert.Equal("bigint", await TypeAsync());

        Assert.Contains("Widened v", Succeeds(await CallAsync("compact", "shop.t")).Error);

        Assert.Equal(("double", """{"v":501.5}"""), (await TypeAsync(), await QueryAsync("sum(v) AS v")));
        Assert.Empty(
            await new Gluelet.Storage.LocalStore()
                .ListAsync(Folder.Path + "out/_gluelet/wanted-types/", recurse: false, after: null, default)
                .ToListAsync()
        );
    }

    [Theory]
    [InlineData("parquet", "map<string,bigint>", """{"a":{"User-1":1,"user-1":3},"b":{"User-2":2}}""")]
    [InlineData("delta", "map<string,double>", """{"a":{"User-1":1.0,"user-1":3.0},"b":{"User-2":2.0}}""")]
    [InlineData("parquet", "string", """{"a":"{\"User-1\":1,\"user-1\":3}","b":"{\"User-2\":2}"}""")]
    public async Task A_struct_becomes_a_map_or_text_with_the_sources_keys(string format, string type, string values)
    {
        await DropAsync("{'day':'a','v':{'User-1':1,'user-1':3}}", format);
        Succeeds(await CallAsync("table", "widen", "shop.t", "v", type));
        await DropAsync("{'day':'b','v':{'User-2':2}}", format);

        Assert.Equal(type, await TypeAsync());
        Assert.Equal(values, await QueryAsync("first(v ORDER BY day) AS a, last(v ORDER BY day) AS b"));
    }

    [Fact]
    public async Task A_map_takes_back_the_rescued_fields_that_fit_it()
    {
        await DropAsync("{'day':'a','v':{'Key A':1,'b':1}}", "parquet");
        await DropAsync("{'day':'b','v':{'Key A':1.5,'b':'x'}}", "parquet");

        Succeeds(await CallAsync("table", "widen", "shop.t", "v", "map<string,double>"));

        Assert.Equal(
            """{"v":{"Key A":1.5},"r":"{\"v.b\":\"x\"}"}""",
            await QueryAsync("last(v ORDER BY day) AS v, max(_rescued_data) AS r")
        );
    }

    [Fact]
    public async Task A_widening_reads_rescued_numbers_by_the_jobs_locale()
    {
        const string Source =
            "'connection_options': {'path': 'in'}, 'format': 'csv', 'format_options': {'header': true, 'inferSchema': true, 'sep': ';', 'locale': 'de'}";
        foreach (var (name, cells) in new[] { ("1", "a;1"), ("2", "a;10,5\na;1.5\na;3.000.000.000") })
        {
            Folder.Write($"in/{name}.csv", $"day;v\n{cells}\n");
            Succeeds(await RunAsync(Source, Target("parquet", Widens)));
        }

        Assert.Equal("""{"v":11.5,"n":1}""", await QueryAsync("sum(v) - 3000000000 AS v, count(_rescued_data) AS n"));
    }

    [Theory]
    [InlineData("{'type':'apply_mapping','mappings':[['day','day'],['v','old','int'],['cost','v']]}")]
    [InlineData(
        "{'type':'resolve_choice','specs':[['v','cast:int']]},{'type':'rename','old_name':'v','new_name':'old'},{'type':'rename','old_name':'cost','new_name':'v'}"
    )]
    public async Task A_value_is_not_given_to_the_field_that_took_its_name(string transforms)
    {
        foreach (string record in new[] { "'v':1,'cost':1", "'v':99999999999", "'v':1,'cost':1.5" })
        {
            Folder.Write($"in/{_objects++}", $"{{'day':'a',{record}}}".Replace('\'', '"'));
            Succeeds(
                await RunAsync(
                    $"'connection_options': {{'path': 'in'}}}}, 'transforms': [{transforms}], '$schema': {{",
                    Target("parquet", Widens)
                )
            );
        }

        Assert.Equal(
            """{"v":2.5,"r":"{\"_former.v\":99999999999}"}""",
            await QueryAsync("sum(v) AS v, max(_rescued_data) AS r")
        );
    }

    [Fact]
    public async Task A_map_must_hold_every_field()
    {
        await DropAsync("{'day':'a','v':{'a':1,'b':'x'}}", "parquet");
        Fails(await CallAsync("table", "widen", "shop.t", "v", "map<string,bigint>"), 2, "is not wider");
    }

    [Fact]
    public async Task An_object_that_a_wrong_path_missed_is_read_by_the_mended_job_and_again_once_forgotten()
    {
        Folder.Write("in/1", """{"orders": [{"id": 1}]}""");
        string second = Folder.Write("in/2", """{"orders": [{"id": 2}]}""");
        Assert.Contains("matches nothing", Succeeds(await ReadAsync("json", "'jsonPath': '$.order[*]'")).Error);
        Succeeds(await ReadAsync("json", "'jsonPath': '$.orders[*]'"));
        Assert.Equal("{'id':1} {'id':2}", Rows());

        Assert.Contains(
            "forgot 1 object",
            (await CallAsync("bookmark", "forget", Folder.Path + "job.json", second)).Output
        );
        Succeeds(await ReadAsync("json", "'jsonPath': '$.orders[*]'"));
        Assert.Equal("{'id':1} {'id':2} {'id':2}", Rows());

        Directory.Delete(Folder.Path + "out/_gluelet", recursive: true);
        Fails(await CallAsync("bookmark", "forget", Folder.Path + "job.json", second), 1, "lost its bookmark");
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1100)]
    public async Task A_file_that_grew_is_named(int others)
    {
        for (int n = 0; n < others; n++)
            Folder.Write($"in/{n}", "{}");
        Folder.Write("in/app.log", "{\"id\": 1}\n");
        Assert.Equal("", Succeeds(await ReadAsync("json")).Error);
        Folder.Write("in/app.log", "{\"id\": 1}\n{\"id\": 2}\n");
        Assert.Contains("app.log changed after it was read", Succeeds(await ReadAsync("json")).Error);
    }

    [Fact]
    public async Task A_partition_for_each_row_is_named() =>
        Assert.Contains(
            "more than 1,000 partitions, by day",
            await DropAsync(string.Join('\n', Enumerable.Range(0, 1001).Select(n => $"{{'day':{n},'v':1}}")), "parquet")
        );

    private static string Target(string format, string more) =>
        $"'connection_options': {{'path': 'out', 'partitionKeys': ['day']}}, 'database': 'shop', 'table_name': 't', 'format': '{format}'{more}";

    private async Task<string> DropAsync(string records, string format, string more = "")
    {
        Folder.Write($"in/{_objects++}", records.Replace('\'', '"'));
        return Succeeds(await RunAsync("'connection_options': {'path': 'in'}", Target(format, more))).Error;
    }

    private async Task<string> TypeAsync() =>
        $"{(await CatalogTable.GetAsync(Catalog, new("shop", "t"), default)).Schema.Find("v").Type.Map(field: field => field with { Spelling = null })}";

    private async Task<string> QueryAsync(string columns) =>
        Succeeds(await CallAsync("sql", $"SELECT {columns} FROM shop.t", "--json")).Output.Trim();
}
