namespace Gluelet.Tests.Upkeep;

public class CompactionTests : UpkeepBench
{
    private const string ByDay = """, "partitionKeys": ["day"]""";

    [Theory]
    [InlineData("job.json", "snappy", "SNAPPY")]
    [InlineData("out", "zstd", "ZSTD")]
    [InlineData("", "gzip", "GZIP")]
    [InlineData("", "none", "UNCOMPRESSED")]
    public async Task Each_partition_becomes_one_file_with_the_same_rows_in_order_and_the_same_codec(
        string path,
        string codec,
        string stored
    )
    {
        Target = $$"""{{ByDay}}, "format_options": {"compression": "{{codec}}"}""";
        await AppendAsync(
            """{"id":2,"day":"a/b","n":1,"s":{"x":1}} {"id":1,"day":"a/b"} {"id":3,"n":2}""",
            """{"id":5,"day":"a/b","n":1.50,"s":{"y":[{"z":"é"},null]}}"""
                + "\n{broken\n"
                + """{"id":4,"day":"a/b","more":true}"""
        );
        var before = Select("id, day, n, s, more, _rescued_data, _corrupt_record");
        string table = path == "" ? "shop.orders" : Folder.Path + path,
            definition = Table.ToJsonString();

        var report = await ReportAsync("compact", table);
        Assert.Equal(
            (4, 2, 6),
            (report.NumberAt("filesRemoved"), report.NumberAt("filesAdded"), report.NumberAt("rows"))
        );
        Assert.Equal(before, Select("id, day, n, s, more, _rescued_data, _corrupt_record"));
        Assert.Equal(
            ["2", "1", "5", "4"],
            DuckDb.Texts($"SELECT id FROM '{Assert.Single(Files, file => file.Contains("a%2Fb"))}'")
        );
        Assert.All(Files, file =>
            Assert.Equal([stored], DuckDb.Texts($"SELECT DISTINCT compression FROM parquet_metadata('{file}')"))
        );
        Assert.Equal(definition, Table.ToJsonString());

        string[] files = Files;
        Assert.Equal(0, (await ReportAsync("compact", table)).NumberAt("filesRemoved"));
        Succeeds(await GlueletAsync("run", Folder.Path + "job.json"));
        Assert.Equal(files, Files);
    }

    [Theory]
    [InlineData("compact shop.orders")]
    [InlineData("table widen shop.orders id double")]
    public async Task A_job_that_read_the_old_files_refuses_the_new_ones_until_it_overwrites(string upkeep)
    {
        Target = ByDay;
        await AppendAsync("""{"id":1,"day":"a"}""", """{"id":2,"day":"a"}""");
        string copy = Folder.Path + "copy",
            late = Folder.Path + "late";
        Succeeds(await GlueletAsync("convert", Out, copy, "--mode", "append"));
        await ReportAsync(upkeep.Split(' '));
        await AppendAsync("""{"id":3,"day":"a"}""");

        Assert.Contains("compacted or widened", (await GlueletAsync("convert", Out, copy, "--mode", "append")).Error);
        Assert.Equal(["1", "2", "3"], Ids(copy));
        Succeeds(await GlueletAsync("convert", Out, copy, "--mode", "overwrite"));
        Succeeds(await GlueletAsync("convert", Out, copy, "--mode", "append"));
        Succeeds(await GlueletAsync("convert", Out, late, "--mode", "append"));
        Assert.All(new[] { copy, late }, table => Assert.Equal(["1", "2", "3"], Ids(table)));

        static List<string> Ids(string table) => DuckDb.Texts($"SELECT id::INT FROM {DuckDb.Scan(table)} ORDER BY id");
    }

    [Fact]
    public async Task Every_type_comes_through_and_so_does_a_column_that_the_catalog_lacks()
    {
        Source =
            """{"format_options": {"schema": "id tinyint, f float, d decimal(30,4), b binary, on date, at timestamp, ntz timestamp_ntz, m map<string,array<int>>"}}""";
        const string Values =
            """ "f":0.1,"d":12345678901234567890.1234,"b":"/wA=","on":"1500-01-02","at":"2026-03-01T10:00:00.123456Z","ntz":"2026-03-01T10:00:00","m":{"k":[1,null]} """;
        await AppendAsync($$"""{"id":1,{{Values}}}""", """{"id":2}""");
        var table = Table;
        table.At("StorageDescriptor", "Columns").AsArray().RemoveAt(1);
        Folder.Write(".gluelet/shop/orders/table.json", table.Root.ToJsonString());
        List<string> rows = Select(),
            types = Types($"FROM {DuckDb.Scan(Out)}");

        await ReportAsync("compact", "shop.orders");
        Assert.Single(Files);
        Assert.Equal(rows, Select());
        Assert.Equal(types, Types($"FROM {DuckDb.Scan(Out)}"));
    }

    [Fact]
    public async Task Rows_stay_in_their_buckets_and_sorted()
    {
        Target = """, "bucketBy": {"buckets": 3, "columns": ["id"]}, "sortBy": ["rank"]""";
        await AppendAsync([
            .. Enumerable
                .Range(0, 3)
                .Select(part =>
                    string.Join(
                        '\n',
                        Enumerable.Range(20 * part, 20).Select(id => $$"""{"id":{{id}},"rank":{{id * 7 % 11}}}""")
                    )
                ),
        ]);
        List<string> Buckets() =>
            DuckDb.Rows($"SELECT id, regexp_extract(filename, '_(\\d+)\\.c', 1) b FROM {DuckDb.Scan(Out)} ORDER BY id");
        var before = Buckets();

        await ReportAsync("compact", Out);
        Assert.Equal(3, Files.Length);
        Assert.Equal(before, Buckets());
        Assert.All(Files, file =>
            Assert.Equal(
                DuckDb.Texts($"SELECT rank FROM '{file}' ORDER BY rank"),
                DuckDb.Texts($"SELECT rank FROM '{file}'")
            )
        );
    }

    [Fact]
    public async Task Files_end_between_half_the_target_size_and_all_of_it()
    {
        Random dice = new(1);
        await AppendAsync([
            .. Enumerable
                .Range(0, 24)
                .Select(id => $$"""{"id":{{id}},"noise":"{{dice.GetHexString(id == 3 ? 50_000 : 9_000)}}"}"""),
        ]);
        string large = Files.MaxBy(file => new FileInfo(file).Length);
        var before = Select();

        await ReportAsync("compact", "shop.orders", "--target-size", "64KB");
        Assert.Equal(before, Select());
        Assert.Contains(large, Files);
        Assert.All(Files.Select(file => new FileInfo(file).Length).Order().Skip(1), size =>
            Assert.InRange(size, 32 << 10, 64 << 10)
        );
        Assert.Equal(
            0,
            (await ReportAsync("compact", "shop.orders", "--target-size", "64KB")).NumberAt("filesRemoved")
        );
    }

    [Fact]
    public async Task A_condition_chooses_the_partitions()
    {
        Target = ByDay;
        await AppendAsync("""{"id":1,"day":9} {"id":2,"day":10}""", """{"id":3,"day":9} {"id":4,"day":10}""");
        await ReportAsync("compact", "shop.orders", "--where", "day < 10");
        Assert.Equal(
            ["day=10", "day=10", "day=9"],
            Files.Select(file => Path.GetFileName(Path.GetDirectoryName(file)))
        );
        Assert.Equal(2, (await GlueletAsync("compact", "shop.orders", "--where", "month = 1")).Code);
    }

    [Fact]
    public async Task A_damaged_file_is_named_and_stays_while_the_others_are_merged()
    {
        await AppendAsync("""{"id":1}""", """{"id":2}""");
        string damaged = Folder.Write("out/damaged.parquet", "no Parquet");
        var run = await GlueletAsync("compact", "shop.orders");

        Assert.Equal(1, run.Code);
        Assert.Contains(damaged, run.Error);
        Assert.Equal("no Parquet", File.ReadAllText(damaged));
        Assert.Equal(["1", "2"], DuckDb.Texts($"FROM '{Assert.Single(Files, file => file != damaged)}'"));
    }

    [Theory]
    [InlineData("job.json")]
    [InlineData("out")]
    [InlineData("")]
    public async Task Another_format_is_refused_by_name(string path)
    {
        Target = """, "format": "json" """;
        await AppendAsync("""{"id":1}""", """{"id":2}""");
        var run = await GlueletAsync("compact", path == "" ? "shop.orders" : Folder.Path + path);
        Assert.Equal((2, 2), (run.Code, Files.Length));
        Assert.Contains("has the format json", run.Error);
    }

    [Fact]
    public async Task A_table_that_another_job_of_the_folder_reads_with_a_bookmark_is_left_alone()
    {
        await AppendAsync("""{"id":1}""", """{"id":2}""");
        Folder.Write(
            "copy.json",
            """{"source": {"database": "shop", "table_name": "orders"}, "target": {"connection_options": {"path": "copy"}}}"""
        );
        var run = await GlueletAsync("compact", Folder.Path);
        Assert.Equal((0, 2), (run.Code, Files.Length));
        Assert.Contains("the job copy reads it with a bookmark", run.Error);
    }
}
