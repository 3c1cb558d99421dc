using Apache.Arrow;
using Apache.Arrow.Types;

namespace Gluelet.Tests.Api;

public sealed class EngineTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly Engine _engine = new();

    private string Target => $$$"""{"connection_options":{"path":"{{{_folder.Path}}}out"}}""";

    private List<string> Written => DuckDb.Rows($"FROM {DuckDb.Scan(_folder.Path + "out")}");

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_job_runs_once_for_each_object_and_a_bad_object_throws_by_name()
    {
        _folder.Write("in/a.json", """{"k":1}""");
        string job =
            $$$"""{"source":{"connection_options":{"paths":["{{{_folder.Path}}}in"]}},"target":{{{Target}}}}""";
        Assert.Equal(1, (await _engine.RunAsync(job)).Rows);
        Assert.Equal(1, (await _engine.RunFileAsync(_folder.Write("job.json", job))).SkippedObjects);
        _folder.Write("in/b.json", "oops");
        Assert.Contains("b.json", (await Assert.ThrowsAsync<GlueletException>(() => _engine.RunAsync(job))).Message);
        Assert.Equal(["""{"k":1}"""], Written);
    }

    [Fact]
    public async Task Texts_become_batches_that_Arrow_reads_and_a_broken_one_spoils_only_itself()
    {
        RecordBatch batch = await _engine.ReadJsonAsync(["{\n\"k\":1}", """{"k":""", """[{"k":2.5}]"""]).SingleAsync();
        Assert.Equal([1, null, 2.5], (DoubleArray)batch.Column("k"));
        Assert.Equal("""{"k":""", ((StringArray)batch.Column("_corrupt_record")).GetString(1));
    }

    [Fact]
    public async Task Slices_of_nested_batches_are_written_as_they_are()
    {
        string[] records =
        [
            .. Enumerable
                .Range(0, 20)
                .Select(i =>
                    i % 3 == 0
                        ? """{"b":null,"l":null,"m":null,"s":null}"""
                        : $$$"""{"b":{{{(i % 2 == 0 ? "true" : "false")}}},"l":[{"x":"é{{{i}}}"},null],"m":{"k":{{{i}}}},"s":{"n":{{{i}}}}}"""
                ),
        ];
        RecordBatch batch = await _engine
            .ReadJsonAsync(records, new Dictionary<string, string> { ["schemaHints"] = "m map<string,int>" })
            .SingleAsync();
        Assert.Equal(16, (await _engine.WriteAsync([batch.Slice(3, 7), batch.Slice(10, 9)], Target)).Rows);
        Assert.Equal(records[3..19], Written);
    }

    [Fact]
    public async Task Timestamps_take_microseconds_and_a_type_with_no_column_is_refused()
    {
        var times = new TimestampArray.Builder(TimeUnit.Millisecond, "UTC")
            .Append(DateTimeOffset.FromUnixTimeMilliseconds(-1500))
            .Build();
        await _engine.WriteAsync([new RecordBatch.Builder().Append("at", true, times).Build()], Target);
        Assert.Equal(["""{"at":"1969-12-31 23:59:58.5+00"}"""], Written);
        var unsigned = new RecordBatch.Builder()
            .Append("big", true, new UInt64Array.Builder().Append(1).Build())
            .Build();
        Assert.Contains(
            "uint64",
            (await Assert.ThrowsAsync<InvalidJobException>(() => _engine.WriteAsync([unsigned], Target))).Message
        );
    }

    [Fact]
    public async Task A_read_may_be_left_early_and_reports_its_failure()
    {
        string large = _folder.Write(
            "a.json",
            string.Concat(Enumerable.Repeat($"{{\"s\":\"{new string('x', 1000)}\"}}\n", 10_000))
        );
        Assert.InRange((await _engine.ReadAsync(large).FirstAsync()).Length, 1, 9999);
        await Assert.ThrowsAsync<GlueletException>(async () =>
            await _engine.ReadAsync(_folder.Write("b.json", "oops")).ToListAsync()
        );
        Assert.Contains(
            "WithAws",
            (
                await Assert.ThrowsAsync<InvalidJobException>(async () =>
                    await _engine.ReadAsync("s3://raw/a.json").ToListAsync()
                )
            ).Message
        );
    }

    [Fact]
    public async Task The_example_in_the_README_is_this_code_and_runs()
    {
        string root = Repository.Root;
        string example = File.ReadAllText(root + "README.md").Split("```csharp\n")[1].Split("```")[0];
        Assert.Contains(Compact(example), Compact(File.ReadAllText(root + "tests/Gluelet.Tests/Api/EngineTests.cs")));
        Environment.SetEnvironmentVariable("LAKE", _folder.Path);

        Engine engine = new Engine().WithAws();
        List<RecordBatch> batches = await engine.ReadJsonAsync(["""{"id": 1, "day": "2026-03-01"}"""]).ToListAsync();
        JobResult result = await engine.WriteAsync(
            batches,
            """{"connection_options": {"path": "${LAKE}/orders", "partitionKeys": ["day"]}}"""
        );

        Assert.Equal(1, result.Rows);
        Assert.Equal(["""{"id":1,"day":"2026-03-01"}"""], DuckDb.Rows($"FROM {DuckDb.Scan(_folder.Path + "orders")}"));
    }

    private static string Compact(string code) => string.Concat(code.Where(c => !char.IsWhiteSpace(c)));
}
