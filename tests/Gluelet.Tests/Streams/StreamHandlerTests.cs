using System.Text;
using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Cli;
using Gluelet.Execution;
using Gluelet.Sql;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tests.Compression;

namespace Gluelet.Tests.Streams;

/// <summary>A single quote in any text stands for a double one.</summary>
public sealed class StreamHandlerTests : IDisposable
{
    private const string Arn = "arn:aws:kinesis:us-east-1:123456789012:stream/orders";
    private const string Kinesis = "'connection_type': 'kinesis', 'connection_options': {'streamName': 'orders'}",
        Paths = "'connection_options': {'paths': ['../in/']}";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_broken_record_spoils_only_itself(bool simd)
    {
        Job(options: $"'optimizePerformance': '{simd}'");
        byte[] cut = Gzip("{'id':98}")[..^6],
            binary = [0xC3, 0x28, 0, 10, 1];
        var (code, _, log) = await InvokeAsync(
            Event(
                1,
                Text("BZh91AY&SY"),
                Text("{'id':1}"),
                Text("{'id':99,'a':'open"),
                Text("{'id':2}{'id':3} {'id':4}\n"),
                Text("{'id':"),
                Gzip("{'id':5}\r\n{'id':97,\r\n{'id':6}\r\n"),
                cut,
                Text("{\n  'id': 7\n}\n{\n  'id': 8\n}"),
                Text("[{'id':9},{'id':10}]"),
                [],
                binary,
                Encoding.Unicode.GetBytes("{\"id\":11}"),
                Aggregate(Text("{'id':12}"), Gzip("{'id':13}")),
                Aggregate(Text("{'id':96}"))[..^3]
            )
        );

        Assert.True(code == 0, log);
        Assert.Equal(Enumerable.Range(1, 13).Select(id => $"{id}"), Ids());
        Assert.Equal(
            new[]
            {
                Base64(Text("BZh91AY&SY")),
                "{\"id\":99,\"a\":\"open",
                "{\"id\":",
                "{\"id\":97,",
                Base64(cut),
                Base64(binary),
                Base64(Aggregate(Text("{'id':96}"))[..^3]),
            },
            DuckDb.Texts($"SELECT _corrupt_record FROM {DuckDb.Scan(Out())} WHERE id IS NULL")
        );
        Assert.Contains("gzip", log);
    }

    [Fact]
    public async Task A_record_may_be_packed_as_a_file_may_be()
    {
        Job();
        byte[] zip = Archives.Bundle("zip", ("a", Text("{'id':2}")), ("b", Gzip("{'id':3}")));
        (int code, _, string log) = await InvokeAsync(Event(1, Archives.Pack("zlib", Text("{'id':1}")), zip));

        Assert.True(code == 0, log);
        Assert.Equal(["1", "2", "3"], Ids());
    }

    [Theory]
    [InlineData("[]", "[]")]
    [InlineData("['day']", "[]")]
    [InlineData("['day']", "[{'type': 'rename', 'old_name': 'id', 'new_name': 'key'}]")]
    public async Task A_batch_that_is_all_broken_does_not_block_its_shard(string partitionKeys, string transforms)
    {
        Job(partitionKeys: partitionKeys, transforms: transforms);
        await InvokeAsync(Event(1, Text("{'id':1,'day':'a'}")));
        var (code, _, log) = await InvokeAsync(Event(2, Text("no JSON"), Aggregate(Text("{}"))[..9]));

        Assert.True(code == 0, log);
        Assert.Equal(["2"], DuckDb.Texts($"SELECT count(_corrupt_record) FROM {DuckDb.Scan(Out())}"));
        Assert.Contains("KPL aggregate", log);
    }

    [Fact]
    public async Task A_first_batch_that_is_all_broken_is_kept_and_leaves_the_table_usable()
    {
        Job(partitionKeys: "['day']");
        var (code, _, log) = await InvokeAsync(Event(1, Text("no JSON"), Text("{'id':")));
        Assert.True(code == 0, log);
        Assert.Contains("set aside 2 records", log);
        await InvokeAsync(Event(3, Text("{'id':1,'day':'a'}")));
        await InvokeAsync(Event(1, Text("no JSON"), Text("{'id':")));

        Assert.Equal(["1"], Ids());
        Assert.Equal(["2"], DuckDb.Texts($"SELECT count(_corrupt_record) FROM {DuckDb.Scan(Out())}"));
    }

    [Fact]
    public async Task A_misspelt_partition_key_fails_the_batch()
    {
        Job(partitionKeys: "['dya']");
        var (code, _, log) = await InvokeAsync(Event(1, Text("{'id':1,'day':'a'}")));
        Assert.Equal(1, code);
        Assert.Contains("Did you mean 'day'?", log);
    }

    [Fact]
    public async Task Refused_records_are_set_aside_as_an_event_that_adds_them_once()
    {
        Job(partitionKeys: "['day']", options: "'maxNestingDepth': 2");
        var (code, _, log) = await InvokeAsync(
            Event(
                1,
                Text("{'id':1,'day':'a'}"),
                Text("{'id':2,'day':'a','a':[[[1]]]}"),
                Text("{'id':3,'day':'a'}"),
                Text($"{{'id':4,'day':'{new string('x', 300)}'}}")
            )
        );
        Assert.Equal(0, code);
        Assert.Matches("\"ERROR\".*set aside 2 records in .*_gluelet/refused/.*nested", log);
        Assert.Equal(["1", "3"], Ids());

        Job(partitionKeys: "['day']");
        var kept = JsonNode.Parse(
            File.ReadAllText(Directory.GetFiles(Out() + "/_gluelet/refused/orders", "*.json").Single())
        );
        await InvokeAsync(kept);
        await InvokeAsync(kept);
        Assert.Equal(["1", "2", "3"], Ids());
    }

    [Fact]
    public async Task FAILFAST_keeps_the_records_before_a_broken_one_and_names_it()
    {
        Job(options: "'mode': 'FAILFAST'");
        var (code, reply, _) = await InvokeAsync(
            Event(8, Text("{'id':1}"), Text("{'id':2}"), Text("{'id':"), Text("{'id':3}"))
        );
        Assert.Equal((1, """{"batchItemFailures":[{"itemIdentifier":"10"}]}"""), (code, reply.Trim()));
        Assert.Equal(["1", "2"], Ids());
    }

    [Fact]
    public async Task A_full_batch_and_one_that_unpacks_to_several_commits_land_once()
    {
        Job(options: "'jsonPath': '$.items[*]'");
        string padding = new('x', 2000);
        var received = Event(
            1,
            [.. Enumerable.Range(0, 10_000).Select(id => Gzip($"{{'pad':'{padding}','items':[{{'id':{id}}}]}}"))]
        );
        var (_, _, log) = await InvokeAsync(received);
        await InvokeAsync(received);

        Assert.Equal(2, JsonNode.Parse(log).NumberAt("objects"));
        Assert.Equal(Enumerable.Range(0, 10_000).Select(id => $"{id}"), Ids());
    }

    [Fact]
    public async Task A_Delta_table_takes_overlapping_batches_once_and_gets_checkpoints()
    {
        Job(format: "delta");
        for (int id = 0; id < 12; id++)
            await InvokeAsync(Event(id, Text($"{{'id':{id}}}"), Text($"{{'id':{id + 1}}}")));

        Assert.Equal(Enumerable.Range(0, 13).Select(id => $"{id}"), Ids());
        Assert.Equal(
            ["13"],
            DuckDb.Texts(
                "SELECT sum((add.stats ->> 'numRecords')::INT)::INT FROM "
                    + $"read_json('{Out()}/_delta_log/0*.json', union_by_name = true)"
            )
        );
        Assert.NotEmpty(Directory.GetFiles(Out() + "/_delta_log", "*.checkpoint.parquet"));
    }

    [Fact]
    public async Task Records_go_to_the_jobs_that_name_their_stream_or_else_to_the_only_one()
    {
        Job("files", Paths);
        await InvokeAsync(Event(1, Text("{'id':1}")));
        Job("other", Kinesis.Replace("orders", "other"));
        var (code, _, log) = await InvokeAsync(Event(2, Text("{'id':2}")));
        Assert.Equal(2, code);
        Assert.Contains($"no job reads the stream {Arn}", log);

        Job();
        Job(
            "copy",
            $"'connection_type': 'kinesis', 'connection_options': {{'streamARN': '{Arn}', 'startingPosition': "
                + $"'earliest'}}"
        );
        await InvokeAsync(Event(2, Text("{'id':2}")));
        await InvokeAsync(
            JsonNode.Parse(Event(2, Text("{'id':2}")).ToJsonString().Replace(Arn, Arn + "/consumer/fast:1"))
        );
        Assert.Equal(["1", "2", "2"], [.. Ids("files"), .. Ids(), .. Ids("copy")]);
        Assert.Empty(DuckDb.DataFiles(Out("other")));
    }

    [Fact]
    public async Task A_stream_job_leaves_the_other_entry_points_working()
    {
        Job();
        Job("files", Paths);
        _folder.Write("in/a.json", Text("{'id':1}"));
        Assert.Equal(0, (await InvokeAsync(new JsonObject(), "schedule")).Code);
        var (code, _, log) = await RunAsync("run", _folder.Path + "jobs");

        Assert.Equal(0, code);
        Assert.Contains("only the stream function reads Kinesis", log);
        Assert.Equal(["1"], Ids("files"));
    }

    [Theory]
    [InlineData("'connection_type': 'kinesis', 'connection_options': {}", "", "streamARN")]
    [InlineData(
        "'connection_type': 'kinesis', 'connection_options': {'streamARN': 'orders'}",
        "",
        "expected arn:aws:kinesis"
    )]
    [InlineData(Kinesis + ", 'format': 'csv'", "", "json")]
    [InlineData(Paths + ", 'format': 'csv'", "", "cannot read a stream")]
    [InlineData(Kinesis, "'bookmark': 'disable',", "bookmark to be enabled")]
    [InlineData(Paths, "'bookmark': 'pause',", "bookmark to be enabled")]
    public async Task A_job_that_cannot_read_a_stream_is_refused(string source, string more, string message)
    {
        Job(source: source, more: more);
        var (code, _, log) = await InvokeAsync(Event(1, Text("{'id':1}")));
        Assert.Equal(2, code);
        Assert.Contains(message, log);
    }

    private static byte[] Text(string text) => Encoding.UTF8.GetBytes(text.Replace('\'', '"'));

    private static byte[] Gzip(string text) => Archives.Pack("gzip", Text(text));

    private static string Base64(byte[] data) => $"base64:{Convert.ToBase64String(data)}";

    private static byte[] Aggregate(params byte[][] parts) =>
        [
            0xF3,
            0x89,
            0x9A,
            0xC2,
            0x0A,
            1,
            (byte)'k',
            .. parts.SelectMany(part =>
                (byte[])[0x1A, (byte)(part.Length + 4), 0x08, 0, 0x1A, (byte)part.Length, .. part]
            ),
            .. new byte[16],
        ];

    private static JsonObject Event(int first, params byte[][] records) =>
        new()
        {
            ["Records"] = records
                .Select(
                    (data, i) =>
                        new JsonObject
                        {
                            ["eventSourceARN"] = Arn,
                            ["eventID"] = $"shardId-000000000000:{first + i}",
                            ["kinesis"] = new JsonObject
                            {
                                ["sequenceNumber"] = $"{first + i}",
                                ["data"] = Convert.ToBase64String(data),
                            },
                        }
                )
                .ToJsonArray(),
        };

    private JobEnvironment Environment =>
        new(new LocalStore(), _ => new LocalCatalog(_folder.Path + "catalog/"), MemoryBudget.Default)
        {
            Sql = new DuckDbEngine(),
        };

    private string Out(string job = "orders") => $"{_folder.Path}out/{job}";

    private List<string> Ids(string job = "orders") =>
        DuckDb.Texts($"SELECT id FROM {DuckDb.Scan(Out(job))} WHERE id IS NOT NULL ORDER BY id");

    private void Job(
        string name = "orders",
        string source = Kinesis,
        string options = "",
        string partitionKeys = "[]",
        string transforms = "[]",
        string more = "",
        string format = "parquet"
    ) =>
        _folder.Write(
            $"jobs/{name}.json",
            Text(
                $$"""
                { {{more}} 'source': { {{source}}, 'format_options': { {{options}} } }, 'transforms': {{transforms}},
                  'target': {'format': '{{format}}', 'connection_options': {'path': '../out/{{name}}', 'partitionKeys': {{partitionKeys}} }, 'database': 'shop', 'table_name': '{{name}}'} }
                """
            )
        );

    private Task<(int Code, string Reply, string Log)> InvokeAsync(JsonNode received, string handler = "stream") =>
        RunAsync(
            "invoke",
            handler,
            "--event",
            _folder.Write("event.json", received.ToJsonString()),
            "--jobs",
            _folder.Path + "jobs"
        );

    private async Task<(int Code, string Reply, string Log)> RunAsync(params string[] args)
    {
        using StringWriter output = new(),
            error = new();
        int code = await CommandLine.RunAsync(args, new(output, error, _ => Environment), default);
        return (code, output.ToString(), error.ToString());
    }
}
