namespace Gluelet.Tests.Sources;

public sealed class FolderColumnTests : SourceBench
{
    private const string Record = """{"id":1}""";

    [Theory]
    [InlineData("03 __HIVE_DEFAULT_PARTITION__", "INTEGER", "3 -")]
    [InlineData("1 3000000000", "BIGINT", "1 3000000000")]
    [InlineData("1.1 1.10", "VARCHAR", "1.1 1.10")]
    [InlineData("1.5 3000000000", "VARCHAR", "1.5 3000000000")]
    [InlineData("2026-03-05", "DATE", "2026-03-05")]
    [InlineData(
        "2026-03-05 2026-03-05%2007%3A08%3A09",
        "TIMESTAMP WITH TIME ZONE",
        "2026-03-05 00:00:00+00 2026-03-05 07:08:09+00"
    )]
    [InlineData("true", "VARCHAR", "true")]
    [InlineData("a%2Fb+c=d", "VARCHAR", "a/b+c=d")]
    public async Task Folders_take_Sparks_types(string values, string type, string expected)
    {
        foreach (string value in values.Split(' '))
            Folder.Write($"in/plain/k={value}/a.json", Record);
        Succeeds(await ReadAsync("json"));
        Assert.Equal($"id BIGINT, k {type}", Types());
        Assert.Equal($"{{'v':'{expected}'}}", Rows("string_agg(coalesce(k::VARCHAR, '-'), ' ' ORDER BY k) v"));
    }

    [Theory]
    [InlineData("in/k=1", "", "{'id':1,'j':'x'}")]
    [InlineData("in/k=1/j=x/a.json", "'basePath': 'in'", "{'id':1,'k':1,'j':'x'}")]
    [InlineData("in/k=*/", "", "{'id':1,'k':1,'j':'x'}")]
    [InlineData("in", "'partitionDiscovery': false", "{'id':1}")]
    [InlineData("in", "'schema': 'k string, id int'", "{'k':'1','id':1,'j':'x'}")]
    public async Task Discovery_starts_below_the_path(string path, string options, string rows)
    {
        Folder.Write("in/k=1/j=x/a.json", Record);
        Succeeds(await ReadAsync("json", options, path));
        Assert.Equal(rows, Rows());
    }

    [Fact]
    public async Task Every_row_of_a_large_object_gets_the_values()
    {
        Folder.Write("in/n=7/s=abc/b=true/a.json", string.Join('\n', Enumerable.Repeat(Record, 150_001)));
        Succeeds(await ReadAsync("json", "'schemaHints': 'b boolean'"));
        Assert.Equal("{'n':7,'s':'abc','b':true,'total':150001}", Rows("DISTINCT n, s, b, count(*) OVER () total"));
    }

    [Fact]
    public async Task CSV_and_Parquet_get_the_columns_too()
    {
        Folder.Write("in/k=01/a.csv", "7");
        Succeeds(
            await RunAsync(
                "'connection_options': {'path': 'in', 'recurse': true}, 'format': 'csv', 'format_options': "
                    + "{'schema': 'k string, id int'}",
                "'connection_options': {'path': 'middle', 'partitionKeys': ['k']}"
            )
        );
        Succeeds(await ReadAsync("parquet", path: "middle"));
        Assert.Equal("{'id':7,'k':1}", Rows());
    }

    [Fact]
    public async Task A_value_in_the_data_stays_even_if_it_comes_late()
    {
        Folder.Write("in/k=1/a.json", Record);
        Folder.Write("in/k=2/a.json", """{"id":2,"k":"own"} {"id":3}""");
        Assert.Contains("some records have another", Succeeds(await ReadAsync("json")).Error);
        Assert.Equal("{'id':1,'k':'1'} {'id':2,'k':'own'} {'id':3,'k':'2'}", Rows());
    }

    [Fact]
    public async Task An_event_gets_the_type_that_a_listing_would()
    {
        string first = Folder.Write("in/k=01/a.json", Record),
            second = Folder.Write("in/k=x/a.json", Record);
        string job = JobFileOf("'connection_options': {'path': 'in', 'recurse': true}");
        await IngestAsync(job, first);
        await IngestAsync(job, second);
        Assert.Equal("{'id':1,'k':'01'} {'id':1,'k':'x'}", Rows());
    }

    [Fact]
    public async Task A_folder_that_does_not_fit_the_table_fails_only_its_objects()
    {
        Folder.Write("in/k=1/a.json", Record);
        Succeeds(await ReadAsync("json"));
        Folder.Write("in/k=x/a.json", Record);
        Folder.Write("in/k=2/a.json", Record);
        Folder.Write("in/b.json", Record);
        Fails(await ReadAsync("json"), 1, "k=x/a.json: its folder gives the column k the value 'x', which is no int");
        Assert.Equal("{'id':1,'k':1} {'id':1,'k':2} {'id':1,'k':null}", Rows());
    }
}
