using System.Text.Json.Nodes;
using Gluelet.Tests.Upkeep;

namespace Gluelet.Tests.Formats.Parquet;

public class ParquetTargetTests : UpkeepBench
{
    private const string Millis = """, "format_options": {"outputTimestampType": "TIMESTAMP_MILLIS"}""";
    private const string Early = """{"id":1,"t":"1969-12-31T23:59:59.9995Z","wall":"2026-03-01T00:00:00.000001"}""";
    private const string Late = """{"id":2,"t":"2026-03-01T00:00:00.1239Z"}""";

    public ParquetTargetTests() =>
        Source = """{"format_options": {"schemaHints": "t timestamp, wall timestamp_ntz"}}""";

    private List<string> Times => DuckDb.Texts($"SELECT concat_ws(' ', t, wall) FROM {DuckDb.Scan(Out)} ORDER BY id");

    [Fact]
    public async Task The_footer_tells_Spark_that_the_calendar_is_Gregorian()
    {
        await AppendAsync(Late);
        Assert.Equal(
            ["org.apache.spark.version=3.5.0"],
            DuckDb.Texts($"SELECT decode(key) || '=' || decode(value) FROM parquet_kv_metadata('{Files[0]}')")
        );
    }

    [Fact]
    public async Task The_pages_of_a_list_are_indexed_by_rows_and_not_by_elements()
    {
        Target = """, "format_options": {"pageSize": 1}""";
        await AppendAsync("""{"l":[1,2,3]} {"l":[]}""", """{"l":[null,9,8]}""", """{"l":[4]}""");
        await ReportAsync("compact", Folder.Path + "job.json");

        ParquetParts parts = new(Assert.Single(Files));
        var chunk = parts.Footer.RowGroups[0].Columns.Single(column => column.MetaData.PathInSchema[0] == "l");
        Assert.Equal([0L, 2L, 3L], parts.PagesOf(chunk).Select(page => page.FirstRowIndex));
        Assert.Equal([3, 9, 4], parts.BoundsOf(chunk).MaxValues.Select(bound => BitConverter.ToInt32(bound)));
    }

    [Fact]
    public async Task Milliseconds_are_cut_towards_the_past_and_Deltas_bounds_follow()
    {
        Target = Millis + """, "format": "delta" """;
        Source = """{"format_options": {"schema": "id int, t timestamp"}}""";
        await AppendAsync("""{"id":1,"t":"1969-12-31T23:59:59.9995Z"}""" + Late);

        Assert.Equal(
            ["1969-12-31 23:59:59.999+00", "2026-03-01 00:00:00.123+00"],
            DuckDb.Texts($"SELECT t::VARCHAR FROM {DuckDb.Scan(Out)} ORDER BY id")
        );
        var added = Directory
            .GetFiles(Out + "_delta_log", "0*.json")
            .SelectMany(File.ReadLines)
            .Select(line => JsonNode.Parse(line)["add"])
            .Single(add => add is not null);
        var stats = JsonNode.Parse((string)added["stats"]);
        Assert.Equal("1969-12-31T23:59:59.999Z", (string)stats["minValues"]["t"]);
        Assert.Equal("2026-03-01T00:00:00.123Z", (string)stats["maxValues"]["t"]);
    }

    [Theory]
    [InlineData(Millis, "1969-12-31 23:59:59.999+00", "TIMESTAMP_MILLIS")]
    [InlineData("", "1969-12-31 23:59:59.9995+00", "TIMESTAMP_MICROS")]
    public async Task Compaction_keeps_milliseconds_unless_an_older_file_is_finer(
        string first,
        string early,
        string unit
    )
    {
        Target = first;
        await AppendAsync(Early);
        Target = Millis;
        await AppendAsync(Late);
        await ReportAsync("compact", Folder.Path + "job.json");

        Assert.Equal([early + " 2026-03-01 00:00:00.000001", "2026-03-01 00:00:00.123+00"], Times);
        Assert.Equal(
            [unit],
            DuckDb.Texts($"SELECT converted_type FROM parquet_schema('{Assert.Single(Files)}') WHERE name = 't'")
        );
    }

    [Fact]
    public async Task Int96_is_refused_with_the_choices()
    {
        var run = await RunAsync(target: """{"format_options": {"outputTimestampType": "INT96"}}""");
        Assert.Equal(2, run.Code);
        Assert.Contains("TIMESTAMP_MILLIS", run.Error);
    }
}
