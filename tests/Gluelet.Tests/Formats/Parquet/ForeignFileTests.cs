using Gluelet.Formats.Parquet.Reading;
using Gluelet.Tests.Upkeep;
using Gluelet.Time;
using K4os.Compression.LZ4;

namespace Gluelet.Tests.Formats.Parquet;

/// <summary>Files by other engines, and damaged ones. Spark/make.py wrote those that are kept.</summary>
public class ForeignFileTests : UpkeepBench
{
    private const string FromParquet =
        """{"format": "parquet", "connection_options": {"paths": ["in"], "recurse": true}}""";

    [Theory]
    [InlineData("lz4", "zstd")]
    [InlineData("lz4-v2", "zstd")]
    [InlineData("lz4-unchecked", "zstd")]
    [InlineData("gregorian", "gregorian")]
    [InlineData("julian-int96", "gregorian")]
    [InlineData("julian-micros", "gregorian")]
    [InlineData("julian-millis", "gregorian")]
    [InlineData("julian-dates-only", "gregorian")]
    [InlineData("julian-pacific", "gregorian-pacific")]
    public async Task Jobs_and_queries_find_the_rows_that_DuckDB_finds_in_a_plain_twin(string name, string twin)
    {
        byte[] stored = File.ReadAllBytes(BySpark(name));
        string file = Folder.Write("in/day2=x/a.parquet", stored);

        Succeeds(await RunAsync(FromParquet));
        var queried = await GlueletAsync("sql", $"FROM parquet.`{Folder.Path}in`", "--json");
        var expected = await GlueletAsync("sql", $"SELECT *, 'x' AS day2 FROM parquet.`{BySpark(twin)}`", "--json");

        Assert.Empty(DuckDb.Rows($"SELECT *, 'x' FROM '{BySpark(twin)}' EXCEPT FROM {DuckDb.Scan(Out)}"));
        Succeeds(queried);

        // A direct scan gives INT96 no zone.
        Assert.Equal(expected.Output.Replace("Z\"", "\""), queried.Output.Replace("Z\"", "\""));
        Assert.Equal(stored, File.ReadAllBytes(file));
    }

    [Theory]
    [InlineData("2.4.8-amzn-0", "0001-01-01")]
    [InlineData("3.0.0", "0001-12-30 (BC)")]
    [InlineData("unknown", "0001-12-30 (BC)")]
    public async Task Spark_before_version_3_needs_no_marker(string version, string day)
    {
        WriteParquet(
            "in/a.parquet",
            "SELECT DATE '0001-01-01' - 2 AS day",
            $", KV_METADATA {{'org.apache.spark.version': '{version}'}}"
        );
        Succeeds(await RunAsync(FromParquet));
        Assert.Equal([day], DuckDb.Texts($"SELECT day::VARCHAR FROM {DuckDb.Scan(Out)}"));
    }

    [Fact]
    public void Every_Julian_day_keeps_its_spelling_or_moves_from_a_lost_leap_day_to_March()
    {
        System.Globalization.JulianCalendar julian = new();
        for (DateTime day = DateTime.MinValue; day < new DateTime(1582, 10, 15); day = day.AddDays(1))
        {
            var spelt = new DateTime(julian.GetYear(day), julian.GetMonth(day), 1).AddDays(
                julian.GetDayOfMonth(day) - 1
            );
            Assert.Equal((spelt - DateTime.UnixEpoch).Days, JulianCalendar.RebaseDays((day - DateTime.UnixEpoch).Days));
        }
    }

    [Fact]
    public void A_bare_block_of_LZ4_is_read_too()
    {
        byte[] text = "one block, one block, one block, and no frame"u8.ToArray();
        byte[] packed = new byte[100];
        int length = LZ4Codec.Encode(text, packed);
        Assert.Equal(text, HadoopLz4.Decompress(packed.AsSpan(0, length), text.Length));
    }

    [Theory]
    [InlineData("compact shop.orders")]
    [InlineData("table widen shop.orders id double")]
    [InlineData("sql FROM/**/shop.orders")]
    [InlineData("convert {0}out {0}copy")]
    public async Task A_damaged_page_fails_its_file_which_stays_as_it_is(string command)
    {
        Target = """, "format_options": {"compression": "none"}""";
        await AppendAsync("""{"id":1,"s":"sound"}""");
        string file = Assert.Single(Files);
        await AppendAsync("""{"id":2,"s":"other"}""");
        byte[] damaged = File.ReadAllBytes(file);
        damaged[damaged.AsSpan().IndexOf("sound"u8)] = (byte)'w';
        File.WriteAllBytes(file, damaged);

        var run = await GlueletAsync(command.Replace("{0}", Folder.Path).Split(' '));

        Assert.Equal(1, run.Code);
        Assert.Contains(Path.GetFileName(file), run.Error);
        Assert.Matches("the column 's' is damaged: its page at byte [0-9]+ does not match its checksum", run.Error);
        Assert.Equal(damaged, File.ReadAllBytes(file));
    }

    [Fact]
    public void Any_damage_is_bad_data_or_goes_unseen_and_takes_little_memory()
    {
        byte[] sound = File.ReadAllBytes(BySpark("lz4-unchecked"));
        Random random = new(1);
        int refused = 0;
        for (int round = 0; round < 1500; round++)
        {
            byte[] damaged = [.. sound];
            var part = damaged.AsSpan(random.Next(sound.Length - 4), 4);
            if (round % 2 == 0)
                random.NextBytes(part);
            else
                part.Fill(0xFF);
            string file = Folder.Write("damaged", damaged);

            long before = GC.GetAllocatedBytesForCurrentThread();
            if (Record.Exception(() => ScratchParquet.Prepare(file, default)) is Exception failure)
            {
                Assert.IsType<BadDataException>(failure);
                refused++;
            }

            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 8 << 20);
        }

        Assert.InRange(refused, 100, 1500);
    }

    [Theory]
    [InlineData(-128, true)]
    [InlineData(128, false)]
    public async Task Compaction_narrows_plain_integers_to_the_tables_types_if_they_fit(int value, bool fits)
    {
        const string Columns = "id int, n smallint, l array<struct<b:tinyint>>, m map<string,smallint>";
        Source = $$$"""{"format_options": {"schema": "{{{Columns}}}"}}""";
        await AppendAsync("""{"id":1,"n":1,"l":[{"b":1}],"m":{"k":1}}""");
        string foreign = WriteParquet(
            "out/trino.parquet",
            $"SELECT 2 AS id, 32767 AS n, [{{b: {value}}}, {{b: NULL}}] AS l, MAP {{'k': -32768}} AS m"
        );
        var before = Select();

        var run = await GlueletAsync("compact", "shop.orders");

        Assert.Equal(before, Select());
        Assert.Equal(!fits, File.Exists(foreign));
        if (fits)
            Assert.Equal(
                ["n SMALLINT", "l STRUCT(b TINYINT)[]", "m MAP(VARCHAR, SMALLINT)"],
                Types($"SELECT n, l, m FROM '{Assert.Single(Files)}'")
            );
        else
            Assert.Contains("'l.b' holds 128, which the table's tinyint cannot hold", run.Error);
    }

    private static string BySpark(string name) =>
        $"{Repository.Root}tests/Gluelet.Tests/Formats/Parquet/Spark/{name}.parquet";
}
