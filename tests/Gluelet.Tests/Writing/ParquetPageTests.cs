using Gluelet.Jobs;
using Gluelet.Jobs.Definition;

namespace Gluelet.Tests.Writing;

public class ParquetPageTests
{
    [Theory]
    [InlineData("snappy", "SNAPPY", ".snappy.parquet")]
    [InlineData("GZIP", "GZIP", ".gz.parquet")]
    [InlineData("zstd", "ZSTD", ".zstd.parquet")]
    [InlineData("lz4", "LZ4_RAW", ".lz4raw.parquet")]
    [InlineData("none", "UNCOMPRESSED", ".parquet")]
    [InlineData("uncompressed", "UNCOMPRESSED", ".parquet")]
    public async Task Each_codec_reads_back_even_when_the_data_does_not_shrink(
        string option,
        string codec,
        string suffix
    )
    {
        byte[] noise = new byte[300_000];
        new Random(1).NextBytes(noise);
        await using TestTable table = new(options: $$"""{"compression": "{{option}}"}""");
        table.Add("b binary, s string, nothing int", [noise, "x", null], [null, "", null]);

        var file = Assert.Single(await table.Writer.CompleteAsync());
        Assert.Equal((suffix, 2, new FileInfo(file.Path).Length), (file.Suffix, file.Rows, file.Bytes));
        Assert.Equal([codec], DuckDb.Texts($"SELECT DISTINCT compression FROM parquet_metadata('{file.Path}')"));
        Assert.Equal(
            [Convert.ToHexString(noise) + "x", ""],
            DuckDb.Texts($"SELECT concat(hex(b), s, nothing) FROM read_parquet('{file.Path}')")
        );
    }

    [Theory]
    [InlineData(true, "few,many,turns")]
    [InlineData(false, "")]
    public async Task Dictionaries_are_used_where_they_pay_and_give_way_when_full(bool enabled, string withDictionary)
    {
        await using TestTable table = new(
            options: $$"""{"parquet.enable.dictionary": {{(enabled ? "true" : "false")}}, "pageSize": 60000}"""
        );
        foreach (int[] batch in Enumerable.Range(0, 50_000).Chunk(2500))
            table.Add(
                "id int, few string, many bigint, turns string",
                batch.Select(i =>
                    new object[] { i, i % 7 == 0 ? null : $"v{i % 5}", i / 3L, $"t{(i < 10_000 ? i % 3 : i)}" }
                )
            );

        string file = await table.CompleteOneAsync();
        Assert.Equal(
            [withDictionary],
            DuckDb.Texts(
                "SELECT concat(string_agg(path_in_schema, "
                    + $"',')) FROM parquet_metadata('{file}') WHERE dictionary_page_offset IS NOT NULL"
            )
        );
        Assert.Equal(
            ["50000"],
            DuckDb.Texts(
                $"""
                SELECT count(*) FROM read_parquet('{file}', file_row_number = true) WHERE id = file_row_number AND many = id // 3
                AND few IS NOT DISTINCT FROM if(id % 7 = 0, NULL, 'v' || id % 5) AND turns = 't' || if(id < 10000, id % 3, id)
                """
            )
        );
        Assert.Equal(
            ["t0 t49999"],
            DuckDb.Texts(
                $"SELECT stats_min_value || ' ' || stats_max_value FROM parquet_metadata('{file}') WHERE "
                    + "path_in_schema = 'turns'"
            )
        );
    }

    public static TheoryData<string, object[], string> Ranges =>
        new()
        {
            { "string", ["apple", "😀", "\uff5e", "Zebra"], "Zebra..😀" },
            { "string", ["b", "m" + new string('x', 500), "n"], "b..n" },
            { "string", ["b", new string('x', 500), new string('x', 256)], ".." },
            {
                "timestamp_ntz",
                [1L, -62_135_596_800_000_000, 253_402_300_799_999_999],
                "0001-01-01 00:00:00..9999-12-31 23:59:59.999999"
            },
            { "timestamp", [-1L, 1L], "1969-12-31 23:59:59.999999+00..1970-01-01 00:00:00.000001+00" },
            { "date", [0, -719_162, 2_932_896], "0001-01-01..9999-12-31" },
            { "tinyint", [(sbyte)3, sbyte.MinValue], "-128..3" },
            { "boolean", [true, false], "false..true" },
            { "decimal(9,2)", [(Int128)5, (Int128)(-150)], "-1.50..0.05" },
            { "decimal(18,2)", [(Int128)5, (Int128)(-150)], "-1.50..0.05" },
            { "decimal(30,2)", [(Int128)(-1), (Int128)300, (Int128)(-70_000), (Int128)200], "-700.00..3.00" },
            { "double", [0.0, 2.5], "-0.0..2.5" },
            { "float", [-1f, -0f], "-1.0..0.0" },
            { "double", [1.0, double.NaN, 2.0], ".." },
        };

    [Theory]
    [MemberData(nameof(Ranges), DisableDiscoveryEnumeration = true)]
    public async Task Statistics_are_right_or_absent(string type, object[] values, string range)
    {
        foreach (string options in new[] { "{}", """{"parquet.enable.dictionary": false, "pageSize": 1}""" })
        {
            await using TestTable table = new(options: options);
            foreach (object value in values.Append(null))
                table.Add($"v {type}", Enumerable.Repeat(new[] { value }, 20));

            string file = await table.CompleteOneAsync();
            Assert.Equal(
                [$"{range} 20"],
                DuckDb.Texts(
                    "SELECT concat(stats_min_value, '..', stats_max_value, ' ', "
                        + $"stats_null_count) FROM parquet_metadata('{file}')"
                )
            );
        }
    }

    [Fact]
    public async Task A_filter_finds_an_emoji_beside_a_fullwidth_tilde()
    {
        await using TestTable table = new();
        table.Add("s string", ["😀"], ["\uff5e"], ["a"]);

        Assert.Equal(["😀"], DuckDb.Texts($"FROM read_parquet('{await table.CompleteOneAsync()}') WHERE s = '😀'"));
    }

    [Theory]
    [InlineData("parqet", "{}", "Did you mean 'parquet'?")]
    [InlineData("parquet", """{"compression": "snapy"}""", "Did you mean 'snappy'?")]
    [InlineData("parquet", """{"blokSize": 5}""", "Did you mean 'blockSize'?")]
    [InlineData("parquet", """{"pageSize": 0}""", "pageSize: expected a whole number")]
    public void A_wrong_format_or_option_is_named(string format, string options, string message) =>
        Assert.Contains(message, Assert.Throws<InvalidJobException>(() => JobOf(format, options)).Message);

    [Fact]
    public void Glues_own_writer_is_accepted_with_a_warning()
    {
        var job = JobOf("glueparquet", """{"useGlueParquetWriter": true}""");
        var format = job.Target.Format;

        Assert.Equal(["target.format_options.useGlueParquetWriter has no effect in Gluelet"], job.Warnings);
        Assert.Equal(("parquet", "snappy"), (format.Storage.Classification, format.Storage.Compression));
    }

    private static Job JobOf(string format, string options)
    {
        var definition = $$"""
            {
              "source": { "connection_options": { "paths": ["in"] } },
              "target": { "connection_options": { "path": "out" }, "format": "{{format}}", "format_options": {{options}} }
            }
            """;
        return JobFile.Parse(JsonText.ParseObject(definition), "/jobs/", "job");
    }
}
