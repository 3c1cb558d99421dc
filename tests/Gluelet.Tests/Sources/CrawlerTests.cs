using System.Text.Json.Nodes;

namespace Gluelet.Tests.Sources;

public sealed class CrawlerTests : SourceBench
{
    private string Raw => Folder.Path + "raw";

    [Fact]
    public async Task Json_gets_its_types_and_partitions_and_its_folder_stays_as_it_is()
    {
        Folder.Write("raw/year=2025/a.json", """{"id":1}""");
        Folder.Write("raw/year=2026/a.json", """{"id":2,"tags":["a"]}""");
        Assert.Empty(Succeeds(await CreateAsync()).Error);

        var entry = await EntryAsync();
        Assert.Equal("id bigint, tags array<string>", Columns(entry.ItemsAt("StorageDescriptor", "Columns")));
        Assert.Equal("year int", Columns(entry.ItemsAt("PartitionKeys")));
        await ReadsAsync("{'id':1,'tags':null,'year':2025} {'id':2,'tags':['a'],'year':2026}");

        Fails(await CreateAsync(), 2, "gluelet table repair shop.raw");
        Succeeds(await CallAsync("table", "drop", "shop.raw"));
        Assert.Equal(2, Directory.GetFiles(Raw, "*", SearchOption.AllDirectories).Length);
    }

    [Fact]
    public async Task Respelt_keys_keep_their_values_and_are_mapped_for_Athena()
    {
        Folder.Write("raw/a.json", """{"userId":1,"a-b":2,"a_b":3,"In":{"x y":4,"Z":5}}""");
        Assert.Empty(Succeeds(await CreateAsync()).Error);

        await ReadsAsync("{'userid':1,'a_b_1':2,'a_b':3,'in':{'z':5,'x_y':4}}", "userid, a_b_1, a_b, \"in\"");
        var properties = (await EntryAsync()).At("StorageDescriptor", "SerdeInfo", "Parameters");
        Assert.Equal(
            ("a-b", "x y", "true"),
            (
                properties.TextAt("mapping.a_b_1"),
                properties.TextAt("mapping.x_y"),
                properties.TextAt("case.insensitive")
            )
        );
        Folder.Write("in/a.json", """{"a-b":1}""");
        Fails(await RunAsync("'connection_options': {'path': 'in'}", Into("json")), 2, "another writer's files");
    }

    [Fact]
    public async Task Keys_that_differ_in_case_stay_apart()
    {
        Folder.Write("raw/a.json", """{"id":1,"ID":2}""");
        Succeeds(await CreateAsync());

        var found = DuckDb.Rows($"SELECT least(id, id_1) a, greatest(id, id_1) b FROM ({await SaveAsync()})");
        Assert.Equal(["""{"a":1,"b":2}"""], found);
        Assert.Equal(
            "false",
            (await EntryAsync()).TextAt("StorageDescriptor", "SerdeInfo", "Parameters", "case.insensitive")
        );
    }

    [Theory]
    [InlineData("""{"rows":[{"id":1},{"id":2}]}""", "without jsonPath", "--json-path", "$.rows[*]")]
    [InlineData("""[{"id":1},{"id":2}]""", "one JSON object on each line")]
    [InlineData("{\n\"id\":1}\n{\"id\":2}", "one JSON object on each line")]
    [InlineData("""{"id":1}{"id":2}""", "one JSON object on each line")]
    public async Task Json_that_only_Gluelet_reads_gets_a_warning(string text, string warning, params string[] flags)
    {
        Folder.Write("raw/a.json", text);
        Assert.Contains(warning, Succeeds(await CreateAsync(flags)).Error);
        await ReadsAsync("{'id':1} {'id':2}");
    }

    [Fact]
    public async Task Csv_keeps_its_header_and_separator()
    {
        Folder.Write("raw/k=a/1.csv", "Id;First Name\n1;\"Ada; L\"\n2;\n");
        Folder.Write("raw/k=b/2.csv", "Id;First Name;Day\n3;C:\\x;2026-03-01\n");
        string warnings = Succeeds(await CreateAsync("--option", "header=true")).Error;
        Assert.Contains("the column day is a string", warnings);
        Assert.Contains("drops a backslash", warnings);

        var entry = await EntryAsync();
        Assert.Equal("1", entry.TextAt("Parameters", "skip.header.line.count"));
        Assert.Equal(";", entry.TextAt("StorageDescriptor", "SerdeInfo", "Parameters", "separatorChar"));
        await ReadsAsync(
            "{'id':1,'first_name':'Ada; L','day':null,'k':'a'} {'id':2,'first_name':null,'day':null,'k':'a'} "
                + @"{'id':3,'first_name':'C:\\x','day':'2026-03-01','k':'b'}"
        );
    }

    [Theory]
    [InlineData("a.csv", "a,b\n1,2", "b.csv", "b,a\n3,4", "read by position")]
    [InlineData("a.csv", "a,b\n1,2", "b.csv", "a;b\n3;4", "one dialect")]
    [InlineData("k=1/a.csv", "a,b\n1,2", "z.csv", "a,b\n3,4", "right below the partition keys [k]")]
    [InlineData("x/k=1/a.csv", "a,b\n1,2", "x/k=2/a.csv", "a,b\n3,4", "right below the partition keys [k]")]
    [InlineData("k=1/a.csv", "a,k\n1,1", "k=2/a.csv", "a,k\n3,4", "which a partition key cannot")]
    public async Task Files_that_no_table_would_read_right_are_refused(
        string a,
        string x,
        string b,
        string y,
        string why
    )
    {
        Folder.Write("raw/" + a, x);
        Folder.Write("raw/" + b, y);
        Fails(await CreateAsync("--option", "header=true"), 1, why);
        Assert.Null(await EntryAsync());
    }

    [Theory]
    [InlineData("parquet")]
    [InlineData("orc")]
    [InlineData("avro")]
    [InlineData("delta")]
    public async Task Typed_files_are_read_by_their_own_names(string format)
    {
        Folder.Write("in/a.json", """{"userId":1,"Who":{"Name":"Ada"},"k":"a"}""");
        Succeeds(
            await RunAsync(
                "'connection_options': {'path': 'in'}",
                $"'format': '{format}', 'connection_options': {{'path': 'raw', 'partitionKeys': ['k']}}"
            )
        );
        Assert.Empty(Succeeds(await CreateAsync()).Error);

        Assert.Equal(format, (await EntryAsync()).TextAt("Parameters", "classification"));
        await ReadsAsync("{'i':1,'n':'Ada','k':'a'}", "userid i, who.name n, k");
        if (format == "avro")
            Assert.Contains("\"userId\"", (await EntryAsync()).TextAt("Parameters", "avro.schema.literal"));
        if (format == "delta")
            Fails(await CallAsync("table", "create", "shop.other", Raw, "--from", "parquet"), 2, "is a Delta table");
    }

    [Fact]
    public async Task A_Parquet_column_keeps_its_punctuation_and_a_field_that_cannot_is_refused()
    {
        Directory.CreateDirectory(Raw);
        DuckDb.Texts($"""COPY (SELECT 1 "Unit Price", {"{'a-b': 2}"} s) TO '{Raw}/a.parquet'""");
        Fails(await CreateAsync(), 2, "'a-b'");

        Succeeds(await CreateAsync("--schema", "`Unit Price` int"));
        Assert.Equal("unit price int", Columns((await EntryAsync()).ItemsAt("StorageDescriptor", "Columns")));
        await ReadsAsync("{'p':1}", "#1 p");
    }

    [Theory]
    [InlineData("parquet")]
    [InlineData("csv")]
    [InlineData("json")]
    public async Task With_a_schema_the_folder_may_be_empty_and_a_job_may_fill_it(string format)
    {
        Fails(await CreateAsync("--from", format), 2, "does not exist");
        string[] header = format == "csv" ? ["--option", "header=true"] : [];
        Succeeds(
            await CreateAsync([
                "--from",
                format,
                "--schema",
                "id int, k string",
                "--option",
                "partitionKeys=k",
                .. header,
            ])
        );

        Folder.Write("in/a.json", """{"id":1,"k":"a"}""");
        Succeeds(await RunAsync("'connection_options': {'path': 'in'}", Into(format) + ", 'partitionKeys': ['k']"));
        await ReadsAsync("{'id':1,'k':'a'}");
    }

    [Fact]
    public async Task One_file_and_text_make_tables_too()
    {
        string file = Folder.Write("raw/a.txt", "title\na,b\n");
        var created = await CallAsync("table", "create", "shop.raw", file, "--from", "text", "--option", "skipRows=1");
        Assert.Contains("a table that is one file", Succeeds(created).Error);
        await ReadsAsync("{'value':'a,b'}");
    }

    private static string Into(string format) =>
        $"'format': '{format}', 'database': 'shop', 'table_name': 'raw', 'connection_options': {{'path': 'raw'}}";

    private static string Columns(IEnumerable<JsonNode> columns) =>
        string.Join(", ", columns.Select(column => $"{column["Name"]} {column["Type"]}"));

    private Task<Outcome> CreateAsync(params string[] flags) =>
        CallAsync(["table", "create", "shop.raw", Raw, .. flags]);

    private Task<JsonObject> EntryAsync() => Catalog.GetTableAsync(new("shop", "raw"), default);

    /// <returns>A query of what a job made of the table.</returns>
    private async Task<string> SaveAsync()
    {
        Succeeds(await RunAsync("'database': 'shop', 'table_name': 'raw'"));
        return $"FROM {DuckDb.Scan(DuckDb.DataFiles(Folder.Path + "out"), partitions: false)}";
    }

    /// <summary>Both by a job and by a query.</summary>
    private async Task ReadsAsync(string expected, string columns = "*")
    {
        await SaveAsync();
        Assert.Equal(expected, Rows(columns));
        var queried = Succeeds(await CallAsync("sql", $"SELECT {columns} FROM shop.raw ORDER BY ALL", "--json"));
        Assert.Equal(expected, queried.Output.Trim().Replace('\n', ' ').Replace('"', '\''));
    }
}
