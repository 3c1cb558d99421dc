using Gluelet.Catalogs;
using Gluelet.Types;

namespace Gluelet.Tests.Sources;

public sealed class TableSourceTests : SourceBench
{
    private const string Source = "'database': 'shop', 'table_name': 'raw'",
        JsonSerDe = "org.openx.data.jsonserde.JsonSerDe";

    private static TableName Name => new("shop", "raw");

    [Fact]
    public async Task The_catalog_gives_the_schema_the_options_and_the_partitions()
    {
        await CreateAsync(
            JsonSerDe,
            "'mapping.name': 'Full Name'",
            "'jsonPath': '$.r[*]', 'optimizePerformance': 'false'"
        );
        await AddAsync("01", "raw/day=01", """{"r":[{"ID":1,"Full Name":"a","other":0}]}""");
        await AddAsync("2", "elsewhere", """{"r":[{"id":2}]}""");
        Folder.Write("raw/day=2/stale.json", """{"r":[{"id":9}]}""");

        Succeeds(await RunAsync(Source));
        await AddAsync("__HIVE_DEFAULT_PARTITION__", "raw/none", """{"r":[{"id":3}]}""");
        Succeeds(await RunAsync(Source));

        Assert.Equal(
            "{'id':1,'name':'a','day':'01'} {'id':2,'name':null,'day':'2'} {'id':3,'name':null,'day':null}",
            Rows()
        );
        Assert.Equal("id INTEGER, name VARCHAR, day VARCHAR", Types());
    }

    [Theory]
    [InlineData("'push_down_predicate': 'day == `a`'")]
    [InlineData("'additional_options': {'catalogPartitionPredicate': 'day < `b`'}")]
    public async Task A_predicate_leaves_other_partitions_unread(string predicate)
    {
        await CreateAsync(JsonSerDe);
        await AddAsync("a", "raw/day=a", """{"id":1}""");
        await AddAsync("b", "raw/day=b", "not JSON");
        Succeeds(await RunAsync($"{Source}, {predicate}"));
        Assert.Equal("{'id':1,'day':'a'}", Rows("id, day"));
    }

    [Theory]
    [InlineData("org.apache.hadoop.hive.serde2.OpenCSVSerde", "'separatorChar': ';'", "x;y\n1;\"a;b\"\n2")]
    [InlineData(
        "org.apache.hadoop.hive.serde2.lazy.LazySimpleSerDe",
        "'serialization.format': '1'",
        "x\n1\u0001a;b\n2\u0001\\N"
    )]
    [InlineData(
        "org.apache.hadoop.hive.serde2.lazy.LazySimpleSerDe",
        "'field.delim': ';', 'escape.delim': '\\\\'",
        "x\n1;a\\;b\n2;\\N"
    )]
    public async Task A_SerDe_gives_the_CSV_options(string serDe, string parameters, string text)
    {
        await CreateAsync(serDe, parameters, "'skip.header.line.count': '1'");
        await AddAsync("a", "raw/day=a", text);
        Succeeds(await RunAsync(Source));
        Assert.Equal("{'id':1,'name':'a;b','day':'a'} {'id':2,'name':null,'day':'a'}", Rows());
    }

    [Fact]
    public async Task Parquet_files_take_the_tables_columns()
    {
        await CreateAsync("org.apache.hadoop.hive.ql.io.parquet.serde.ParquetHiveSerDe");
        DuckDb.Texts(
            $"COPY (SELECT 1::BIGINT AS ID, 'x' AS other) TO '{await AddAsync("a", "raw/day=a", "")}' (FORMAT parquet)"
        );
        Succeeds(await RunAsync(Source));
        Assert.Equal(("{'id':1,'name':null,'day':'a'}", "id INTEGER, name VARCHAR, day VARCHAR"), (Rows(), Types()));
    }

    [Theory]
    [InlineData("parquet")]
    [InlineData("json")]
    [InlineData("csv")]
    public async Task A_table_that_a_job_wrote_and_widened_reads_back_the_same(string format)
    {
        string target =
            $"'connection_options': {{'path': 'raw'}}, 'partitionKeys': ['day'], 'format': '{format}', {Source}";
        Folder.Write("in/a.json", """{"id":1,"text":"C:\\a\\\\b, \"c\"\\","day":"x/y"}""");
        Succeeds(await RunAsync("'connection_options': {'path': 'in'}", target));
        Folder.Write("in/b.json", """{"id":2,"more":1.5,"text":"\\\\"} {"id":3,"text":""}""");
        Succeeds(await RunAsync("'connection_options': {'path': 'in'}", target));

        Assert.Empty(Succeeds(await RunAsync(Source)).Error);
        Assert.Equal(
            @"{'id':1,'text':'C:\\a\\\\b, \'c\'\\','more':null,'day':'x/y'} {'id':2,'text':'\\\\','more':1.5,'day':null} {'id':3,'text':'','more':null,'day':null}",
            Rows()
        );
    }

    [Fact]
    public async Task An_event_may_come_before_its_partition_and_is_read_once()
    {
        await CreateAsync(JsonSerDe);
        await IngestAsync(JobFileOf(Source), Folder.Write("raw/day=a/early.json", """{"id":1}"""));
        await AddAsync("a", "raw/day=a", """{"id":2}""");
        Succeeds(await RunAsync(Source));
        Assert.Equal("{'id':1,'day':'a'} {'id':2,'day':'a'}", Rows("id, day"));
    }

    [Theory]
    [InlineData(Source, "'connection_options': {'path': 'out'}, " + Source, "it is also the target")]
    [InlineData(Source, "'connection_options': {'path': 'raw/out'}", "lie one inside the other")]
    [InlineData(Source, "'connection_options': {'path': 'elsewhere'}", "lie one inside the other")]
    [InlineData(
        "'database': 'shop', 'table_name': 'none'",
        "'connection_options': {'path': 'out'}",
        "shop.none is not in the local catalog"
    )]
    [InlineData(
        Source + ", 'push_down_predicate': 'id = 1'",
        "'connection_options': {'path': 'out'}",
        "'id' is no partition key. The table has day"
    )]
    [InlineData(
        Source + ", 'additional_options': {'jsonPth': '$'}",
        "'connection_options': {'path': 'out'}",
        "Did you mean 'jsonPath'"
    )]
    public async Task A_wrong_job_is_refused(string source, string target, string message)
    {
        await CreateAsync(JsonSerDe);
        await AddAsync("a", "elsewhere", "{}");
        Fails(await RunAsync(source, target), 2, message);
    }

    [Theory]
    [InlineData("n > 9")]
    [InlineData("n <= '9' and not s = 'a' OR s is null")]
    [InlineData("s = 'a' or s = 'b''c' and n <> 2")]
    [InlineData("not (n between 2 and 9 or s like 'b_c%')")]
    [InlineData("n not in (2, 10) and s is not null")]
    [InlineData("d >= date '2026-03-05' and d != '2026-10-01'")]
    [InlineData("s is not null and concat(s, 'x') >= 'b' and n > -1.5")]
    public void A_predicate_chooses_what_DuckDB_does(string predicate)
    {
        string[][] partitions =
        [
            .. from n in (string[])["2", "9", "10", null]
            from s in (string[])["a", "b'c", null]
            from d in (string[])["2026-03-04", "2026-03-05", "2026-10-01"]
            select new[] { n, s, d },
        ];
        string values = string.Join(
            ',',
            partitions.Select(
                (row, i) =>
                    $"({i}, "
                    + $"{string.Join(',', row.Select(value => value is null ? "NULL" : $"'{value.Replace("'", "''")}'"))})"
            )
        );
        var holds = PartitionPredicate.Parse(predicate, DdlParser.ParseSchema("n int, s string, d date"));
        Assert.Equal(
            DuckDb.Texts(
                $"SELECT i FROM (SELECT i, n::INT n, s, d::DATE d FROM (VALUES {values}) t(i, n, s, "
                    + $"d)) WHERE {predicate} ORDER BY i"
            ),
            Enumerable.Range(0, partitions.Length).Where(i => holds(partitions[i])).Select(i => $"{i}")
        );
    }

    private Task<bool> CreateAsync(string serDe, string serDeParameters = "", string parameters = "") =>
        Catalog.TryCreateTableAsync(
            Name,
            Json(
                $$"""
                {
                  'Parameters': { {{parameters}} }, 'PartitionKeys': [{'Name': 'day', 'Type': 'string'}],
                  'StorageDescriptor': {
                    'Location': '{{Folder.Path}}raw', 'Columns': [{'Name': 'id', 'Type': 'int'}, {'Name': 'name', 'Type': 'varchar(9)'}],
                    'SerdeInfo': {'SerializationLibrary': '{{serDe}}', 'Parameters': { {{serDeParameters}} } }
                  }
                }
                """
            ),
            default
        );

    private async Task<string> AddAsync(string value, string folder, string text)
    {
        await Catalog.CreatePartitionsAsync(
            Name,
            [Json($"{{'Values': ['{value}'], 'StorageDescriptor': {{'Location': '{Folder.Path}{folder}'}}}}")],
            default
        );
        return Folder.Write($"{folder}/part", text);
    }
}
