namespace Gluelet.Tests.Sql;

public sealed class ParquetSourceTests : SqlBench
{
    private const string Parquet = """{"format": "parquet"}""";

    [Fact]
    public async Task Every_type_comes_through_unchanged_and_in_order_at_any_depth()
    {
        string[] scalars =
        [
            "i % 3 = 0",
            "(i % 256 - 128)::TINYINT",
            "(-i)::SMALLINT",
            "i::INT",
            "i * 1234567890123",
            "(i / 7)::FLOAT",
            "i / 7",
            "(i / 100)::DECIMAL(4,2)",
            "(-i / 8)::DECIMAL(9,3)",
            "(i / 8)::DECIMAL(18,4)",
            "(-i::HUGEINT * 10000000000000000000000)::DECIMAL(38,5)",
            "repeat('é', i % 20)",
            "unhex(repeat('00ff', i % 9))",
            "DATE '1960-01-01' + i::INT",
            "make_timestamp(i * 1000003 - 99999999)",
            "make_timestamp(i * 1000003)::TIMESTAMPTZ",
        ];
        static string Sparse(string value, int every) => $"CASE WHEN hash(i, {every}) % {every} != 0 THEN {value} END";
        string inner = Sparse(
            $"{{{string.Join(", ", scalars.Select((value, n) => $"c{n}: {Sparse(value, 3 + n)}"))}}}",
            5
        );
        string file = WriteParquet(
            "in/a.parquet",
            $"""
            SELECT s.*, s, {Sparse("[s, NULL, s][:i % 4]", 7)} AS list, {Sparse(
                "MAP {i: [[s], [], NULL], -1: NULL}",
                4
            )} AS map
            FROM (SELECT i, {inner} AS s FROM range(5000) t(i))
            """
        );

        Succeeds(await RunAsync(Parquet));

        Assert.Equal(Types($"FROM '{file}'"), Types($"FROM {DuckDb.Scan(Out)}"));
        Assert.Equal(DuckDb.Rows($"FROM '{file}'"), Written());
    }

    [Theory]
    [InlineData("255::UTINYINT", "SMALLINT")]
    [InlineData("65535::USMALLINT", "INTEGER")]
    [InlineData("4294967295::UINTEGER", "BIGINT")]
    [InlineData("18446744073709551615::UBIGINT", "DECIMAL(20,0)")]
    [InlineData("'f0e1d2c3-0405-4607-8809-0a0b0c0d0e0f'::UUID", "VARCHAR")]
    [InlineData("TIME '01:02:03.04'", "VARCHAR")]
    [InlineData("INTERVAL '14 months 1 day 26 hours 0.5 seconds'", "VARCHAR")]
    [InlineData("TIMESTAMP_MS '1969-01-02 03:04:05.678'", "TIMESTAMP")]
    [InlineData("TIMESTAMP_NS '1969-01-02 03:04:05.678901'", "TIMESTAMP")]
    public async Task A_type_that_spark_lacks_keeps_its_value(string value, string type)
    {
        WriteParquet("in/a.parquet", $"SELECT {value} AS v");

        Succeeds(await RunAsync(Parquet));

        Assert.Equal([$"v {type}"], Types($"FROM {DuckDb.Scan(Out)}"));
        Assert.Equal(
            DuckDb.Texts($"SELECT ({value})::VARCHAR"),
            DuckDb.Texts($"SELECT v::VARCHAR FROM {DuckDb.Scan(Out)}")
        );
    }

    [Fact]
    public async Task Nanoseconds_are_refused_by_name_unless_the_job_drops_them()
    {
        WriteParquet("in/a.parquet", "SELECT {'at': TIMESTAMP_NS '1969-01-02 03:04:05.678901234'} AS event");

        Assert.Contains("'event.at' holds nanoseconds", (await RunAsync(Parquet)).Error);
        Succeeds(await RunAsync("""{"format": "parquet", "format_options": {"truncateNanoseconds": true}}"""));
        Assert.Equal(["""{"event":{"at":"1969-01-02 03:04:05.678901"}}"""], Written());
    }

    [Fact]
    public async Task Files_merge_by_name_and_widen()
    {
        WriteParquet("in/a.parquet", "SELECT 1::INT AS id, [{'x': 1.5::DECIMAL(2,1)}] AS items, 0.5::FLOAT AS f");
        WriteParquet("in/b.parquet", "SELECT 'new' AS note, [{'y': true}] AS ITEMS, 2::TINYINT AS id");
        WriteParquet(
            "in/c.parquet",
            "SELECT 9007199254740993 AS id, [{'y': false, 'x': 10.25::DECIMAL(4,2)}] AS items, 0.1::DOUBLE AS f"
        );

        Succeeds(await RunAsync(Parquet));

        Assert.Equal(
            [
                """{"id":1,"items":[{"x":1.5,"y":null}],"f":0.5,"note":null}""",
                """{"id":2,"items":[{"x":null,"y":true}],"f":null,"note":"new"}""",
                """{"id":9007199254740993,"items":[{"x":10.25,"y":false}],"f":0.1,"note":null}""",
            ],
            Written()
        );
    }

    [Fact]
    public async Task Files_merge_as_json_records_do_and_rescue_what_that_would_round()
    {
        WriteParquet("in/a.parquet", "SELECT {'id': 1} AS s, 9007199254740993 AS v");
        WriteParquet("in/b.parquet", "SELECT {'id': 'x'} AS s, 1.5::DOUBLE AS v");
        Succeeds(await RunAsync(Parquet));

        Assert.Equal(
            [
                """{"s":{"id":"1"},"v":null,"_rescued_data":"{\"v\":9007199254740993}"}""",
                """{"s":{"id":"x"},"v":1.5,"_rescued_data":null}""",
            ],
            Written()
        );
    }

    [Fact]
    public async Task Files_that_disagree_go_straight_to_the_tables_type()
    {
        WriteParquet("in/0.parquet", "SELECT 1::BIGINT AS v");
        Succeeds(await RunAsync(Parquet));
        WriteParquet("in/a.parquet", "SELECT 9007199254740993 AS v");
        WriteParquet("in/b.parquet", "SELECT 2::DOUBLE AS v");
        Succeeds(await RunAsync(Parquet));

        Assert.Equal(["""{"v":1}""", """{"v":9007199254740993}""", """{"v":2}"""], Written());
    }

    [Fact]
    public async Task Sparks_intervals_become_text_and_not_bare_counts()
    {
        const string Schema =
            """{"type":"struct","fields":[{"name":"n","type":"integer"},{"name":"m","type":"interval year to month"},{"name":"d","type":"interval day to second"}]}""";
        WriteParquet(
            "in/a.parquet",
            "SELECT 14 AS n, 14 AS m, 90000500000 AS d",
            $", KV_METADATA {{'org.apache.spark.sql.parquet.row.metadata': '{Schema}'}}"
        );
        Succeeds(await RunAsync(Parquet));

        Assert.Equal(["""{"n":14,"m":"1 year 2 months","d":"1 day 01:00:00.5"}"""], Written());
    }

    [Fact]
    public async Task What_gluelet_wrote_comes_back_with_the_same_types()
    {
        Folder.Write(
            "in/a.json",
            """{"b": -1, "d": 1.25, "m": {"k": "AP8="}, "t": "2026-01-02T03:04:05.000006+01:00", "w": "2026-01-02T03:04:05"}"""
        );
        Succeeds(
            await RunAsync(
                """{"format_options": {"schema": "b tinyint, d decimal(30,2), m map<string,binary>, t timestamp, w timestamp_ntz"}}""",
                """{"connection_options": {"path": "first"}}"""
            )
        );

        Succeeds(await RunAsync("""{"format": "parquet", "connection_options": {"path": "first"}}"""));

        Assert.Equal(
            ["b TINYINT", "d DECIMAL(30,2)", "m MAP(VARCHAR, BLOB)", "t TIMESTAMP WITH TIME ZONE", "w TIMESTAMP"],
            Types($"FROM {DuckDb.Scan(Out)}")
        );
        Assert.Equal(DuckDb.Rows($"FROM {DuckDb.Scan(Folder.Path + "first")}"), Written());
    }

    [Fact]
    public async Task A_file_name_is_no_pattern_and_no_sql()
    {
        string[] names = ["a*.parquet", "a?.parquet", "a[b].parquet", "ab.parquet", "it's \"b\".parquet"];
        foreach (var (id, name) in names.Index())
            WriteParquet("in/" + name, $"SELECT {id} AS id");

        Succeeds(await RunAsync(Parquet));

        Assert.Equal(names.Select((_, id) => $$"""{"id":{{id}}}"""), Written());
    }

    [Theory]
    [InlineData("cut")]
    [InlineData("text")]
    [InlineData("late page")]
    public async Task A_damaged_file_fails_alone_and_adds_no_rows(string damage)
    {
        string bad = WriteParquet("in/a.parquet", "SELECT i::INT AS id FROM range(600000) t(i)", ", COMPRESSION zstd");
        WriteParquet("in/b.parquet", "SELECT -1 AS id");
        byte[] bytes = File.ReadAllBytes(bad);
        long lastPage = long.Parse(DuckDb.Texts($"SELECT max(data_page_offset) FROM parquet_metadata('{bad}')")[0]);
        if (damage == "late page")
            bytes.AsSpan((int)lastPage, 100).Fill(0xFF);
        File.WriteAllBytes(
            bad,
            damage switch
            {
                "cut" => bytes[..^20],
                "text" => """{"id": 1, "name": "no Parquet"}"""u8.ToArray(),
                _ => bytes,
            }
        );

        var run = await RunAsync(Parquet);

        Assert.Equal(1, run.Code);
        Assert.Contains($"{bad}: it cannot be read as Parquet", run.Error);
        Assert.DoesNotContain("gluelet-sql-", run.Error);
        Assert.Equal(["""{"id":-1}"""], Written());
    }
}
