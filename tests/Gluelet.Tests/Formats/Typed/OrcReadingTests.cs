using Gluelet.Execution;
using Gluelet.Formats.Orc.Reading;

namespace Gluelet.Tests.Formats.Typed;

public class OrcReadingTests : TypedBench
{
    [Theory]
    [InlineData("none", "few")]
    [InlineData("snappy", "few")]
    [InlineData("lz4", "few")]
    [InlineData("zlib", "mixed")]
    [InlineData("version-0.11", "mixed")]
    [InlineData("julian", "julian")]
    [InlineData("pacific", "pacific")]
    public async Task It_finds_the_rows_that_Spark_does(string name, string twin) =>
        AssertSameRows($"'{ByJava($"{twin}.parquet")}'", await AsParquetAsync(ByJava($"{name}.orc")));

    /// <summary>The examples of ORC's specification.</summary>
    [Theory]
    [InlineData(false, "61FF64", 100, 1)]
    [InlineData(false, "FB020306070B", 5, 11)]
    [InlineData(true, "0A2710", 5, 10000)]
    [InlineData(true, "5E035CA1AB1EDEADBEEF", 4, 48879)]
    [InlineData(true, "8E132B2107D01E00147028323C46505A646E78828C96A0AAB4BEFCE8", 4, 1000000)]
    [InlineData(true, "C609020222424246", 10, 29)]
    public void A_run_of_integers_has_this_value_at_this_place(bool isVersion2, string hex, int place, long expected)
    {
        using OrcContent content = new(new MemoryStream(Convert.FromHexString(hex)), 0, MemoryBudget.Default);
        using StreamInput stream = new(content, 0, content.Length);
        long[] values = new long[place];
        new IntegerInput(stream, isSigned: false, isVersion2).Read(values);
        Assert.Equal(expected, values[^1]);
    }

    [Fact]
    public async Task A_union_is_a_struct_and_nanoseconds_go_only_when_asked()
    {
        Assert.Contains("'at' holds nanoseconds", await RefusalOfAsync(ByJava("union.orc")));
        Assert.Equal(
            [
                """{"either":{"tag":0,"field0":7,"field1":null},"at":"2026-03-01 00:00:00+00"}""",
                """{"either":{"tag":1,"field0":null,"field1":"seven"},"at":"2026-03-01 00:00:00.000001+00"}""",
            ],
            DuckDb.Rows($"FROM {await AsParquetAsync(ByJava("union.orc"), "--option", "truncateNanoseconds=true")}")
        );
    }

    [Fact]
    public async Task Sparks_intervals_are_text() =>
        Assert.Equal(
            ["""{"months":"1 year 2 months","span":"1 day 02:03:04.5"}"""],
            DuckDb.Rows($"FROM {await AsParquetAsync(ByJava("intervals.orc"))}")
        );

    [Fact]
    public async Task What_cannot_be_read_is_named()
    {
        byte[] whole = File.ReadAllBytes(ByJava("snappy.orc"));
        Assert.Contains("its codec is lzo", await RefusalOfAsync(ByJava("lzo.orc")));
        Assert.Contains("cut short", await RefusalOfAsync(Folder.Write("cut.orc", whole[..^100])));
        Assert.Contains("does not start with 'ORC'", await RefusalOfAsync(Folder.Write("text.orc", "{}")));
        Assert.Contains("it is an ORC file", await RefusalOfAsync(Folder.Write("orc.json", whole)));
    }

    [Fact]
    public async Task Numbered_columns_take_the_names_of_their_table_in_queries_and_compaction()
    {
        Target = """, "format": "orc" """;
        await AppendAsync("""{"id":2,"name":"b"}""");
        File.Copy(ByJava("numbered.orc"), Out + "000000_0");
        for (int files = 2; files > 0; files--)
        {
            Assert.Equal(files, Files.Length);
            var run = await GlueletAsync(
                "sql",
                "SELECT string_agg(id || name ORDER BY id) AS all FROM shop.orders",
                "--json"
            );
            Assert.Equal("""{"all":"1a,2b"}""", run.Output.Trim());
            await ReportAsync("compact", "shop.orders");
        }
    }

    [Fact]
    public async Task Large_rows_after_small_ones_are_read_one_by_one_and_a_larger_one_names_the_limit()
    {
        var lengths = Enumerable.Range(0, 9000).Select(id => id is >= 8500 and < 8600 ? 40_000 : 1).ToList();
        string source = Folder.Write(
            "in.json",
            string.Concat(lengths.Select(length => $$"""{"s":"{{new string('x', length)}}"}"""))
        );
        Succeeds(await GlueletAsync("convert", source, Folder.Path + "orc/", "--to", "orc"));

        string found = await AsParquetAsync(Folder.Path + "orc/", "--option", "maxRecordBytes=50000");
        Assert.Equal(lengths.Select(length => $"{length}"), DuckDb.Texts($"SELECT length(s) FROM {found}"));

        Folder.Write("in.json", $$"""{"s":"{{new string('x', 2_000_000)}}"}""");
        Succeeds(await GlueletAsync("convert", source, Folder.Path + "large/", "--to", "orc"));
        Assert.Contains(
            "maxRecordBytes",
            await RefusalOfAsync(DuckDb.DataFiles(Folder.Path + "large/")[0], "--option", "maxRecordBytes=50000")
        );
    }
}
