using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Cli;
using Gluelet.Execution;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tests.Compression;

namespace Gluelet.Tests.Cli;

public sealed class CommandLineTests : IDisposable
{
    private const string Orders = """
        {"id":1,"day":"a"}
        {"id":2,"day":"b"}
        """;

    private readonly TempFolder _folder = new();
    private Exception? _failure;
    private MemoryBudget? _limit;

    private string Out => _folder.Path + "out";

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Convert_writes_a_partitioned_table_and_says_what_it_did()
    {
        string source = _folder.Write(
            "in/deep/${HOME}.gz",
            Archives.Pack("gzip", System.Text.Encoding.UTF8.GetBytes(Orders))
        );
        var (code, output, error) = await RunAsync(
            "convert",
            source,
            _folder.Path + "in",
            Out,
            "--partition-keys",
            "day",
            "--table",
            "Shop.Orders",
            "--compression",
            "zstd",
            "--memory",
            "256"
        );

        Assert.Equal((0, ""), (code, error));
        Assert.Equal(
            ["""{"id":1,"day":"a"}""", """{"id":2,"day":"b"}"""],
            DuckDb.Rows($"SELECT id, day FROM {DuckDb.Scan(Out)} ORDER BY id")
        );
        Assert.Equal(
            ["ZSTD"],
            DuckDb.Texts($"SELECT DISTINCT compression FROM parquet_metadata('{DuckDb.DataFiles(Out)[0]}')")
        );
        Assert.All(
            new[]
            {
                "1 object (",
                "Rows    2 (0 corrupt, 0 rescued), 0 dropped",
                "2 files",
                "in 2 partitions",
                "shop.orders (2 columns)",
            },
            part => Assert.Contains(part, output)
        );
        Assert.Equal(MemoryBudget.FromMegabytes(256), _limit);
    }

    [Fact]
    public async Task An_overwrite_leaves_no_empty_folders()
    {
        await RunAsync(
            "convert",
            _folder.Write("a.json", """{"n":1,"day":"a","id":1}"""),
            Out,
            "--partition-keys",
            "day,id"
        );
        await RunAsync(
            "convert",
            _folder.Write("b.json", """{"n":1,"day":"b","id":2}"""),
            Out,
            "--partition-keys",
            "day,id",
            "--mode",
            "overwrite"
        );
        Assert.Equal(
            ["_gluelet", "day=b"],
            Directory.GetDirectories(Out).Select(Path.GetFileName).Order(StringComparer.Ordinal)
        );
        Assert.Empty(Directory.GetDirectories(Out + "/_gluelet/staging"));
    }

    [Fact]
    public async Task The_bookmark_can_be_shown_and_reset()
    {
        _folder.Write("in/good.json", Orders);
        _folder.Write("in/bad.json", "no JSON");
        string job = _folder.Write(
            "job.json",
            """{"source":{"connection_options":{"paths":["in"]}},"target":{"connection_options":{"path":"out"}}}"""
        );
        await RunAsync("run", job);

        JsonNode shown = JsonNode.Parse((await RunAsync("bookmark", "show", job, "--json")).Output);
        Assert.Equal(
            (1, _folder.Path + "in/bad.json"),
            (shown.NumberAt("objects"), shown.ItemsAt("failures").Single().TextAt("path"))
        );
        Assert.Contains("forgot 1 object", (await RunAsync("bookmark", "reset", job)).Output);
        Assert.Contains("Objects      0", (await RunAsync("bookmark", "show", job)).Output);
        await RunAsync("run", job);
        Assert.Equal(["1", "1", "2", "2"], DuckDb.Texts($"SELECT id FROM {DuckDb.Scan(Out)} ORDER BY id"));
    }

    [Fact]
    public async Task Convert_refuses_an_existing_table_and_appends_each_file_once()
    {
        string first = _folder.Write("a.json", Orders),
            second = _folder.Write("b.json", """{"id":3}""");
        Assert.Equal(0, (await RunAsync("convert", first, Out)).Code);
        Assert.Equal(1, (await RunAsync("convert", second, Out)).Code);
        Assert.Equal(0, (await RunAsync("convert", second, Out, "--mode", "append")).Code);
        Assert.Contains(
            "2 already in the bookmark",
            (await RunAsync("convert", first, second, Out, "--mode", "append")).Output
        );
        Assert.Equal(["1", "2", "3"], DuckDb.Texts($"SELECT id FROM {DuckDb.Scan(Out)} ORDER BY id"));
    }

    [Fact]
    public async Task Convert_hands_its_flags_to_the_reader()
    {
        string source = _folder.Write("a.json", "{\"Records\":\n[{\"id\":7,\"other\":1}]}");
        var (code, _, _) = await RunAsync(
            "convert",
            "--multiline",
            source,
            Out,
            "--json-path",
            "$.Records[*]",
            "--schema",
            "id string",
            "--option",
            "mode=FAILFAST"
        );
        Assert.Equal(0, code);
        Assert.Equal(["""{"id":"7"}"""], DuckDb.Rows($"FROM {DuckDb.Scan(Out)}"));
    }

    [Fact]
    public async Task Run_keeps_the_good_objects_names_the_bad_one_and_prints_json()
    {
        _folder.Write("in/good.json", Orders);
        string bad = _folder.Write("in/\u009b\e[2Jcut.gz", Archives.Pack("gzip", Archives.Records(9))[..^9]);
        string job = _folder.Write(
            "orders.json",
            """{"source": {"connection_options": {"paths": ["in"], "maxBand": 1}}, "target": {"connection_options": {"path": "out"}}}"""
        );
        var (code, output, error) = await RunAsync("run", job, "--json");

        JsonNode report = JsonNode.Parse(output);
        Assert.Equal(
            (1, "orders", 1, 2, bad),
            (
                code,
                (string)report["job"],
                (int)report["objects"],
                (int)report["rows"],
                (string)report["failures"][0]["path"]
            )
        );
        Assert.Contains("warning: source.connection_options.maxBand", error);
        Assert.Contains(@"\u009b\u001b[2Jcut.gz: the gzip archive is cut short", error);
        Assert.DoesNotContain(output + error, c => c is '\e' or '\u009b');
        Assert.Equal(["2"], DuckDb.Texts($"SELECT count(*) FROM {DuckDb.Scan(Out)}"));
    }

    [Theory]
    [InlineData("", "expected a command: init, check, run")]
    [InlineData("covert a b", "unknown command 'covert'. Did you mean 'convert'?")]
    [InlineData("run", "Required argument missing")]
    [InlineData("run @missing.json", "@missing.json is neither a job file")]
    [InlineData("run a.json --memroy 512", "Did you mean '--memory'?")]
    [InlineData("run a.json --memory 1GB", "--memory: expected megabytes from 128")]
    [InlineData("convert a.json", "expected at least one source and then a target")]
    [InlineData("convert a.json out --partition-key day", "Did you mean '--partition-keys'?")]
    [InlineData("convert a.json out --mode apend", "Did you mean 'append'?")]
    [InlineData("convert a.json out --table orders", "expected DATABASE.TABLE")]
    [InlineData("convert a.json out --option multiline", "expected NAME=VALUE")]
    [InlineData("convert a.json out --multiline --option MULTILINE=false", "given twice")]
    [InlineData("convert missing.json out", "missing.json does not exist")]
    public async Task A_wrong_call_exits_with_2_and_says_why(string call, string message)
    {
        var (code, output, error) = await RunAsync(
            call.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(word => word == "out" ? Out : word).ToArray()
        );
        Assert.Equal((2, ""), (code, output));
        Assert.Contains(message, error);
        Assert.DoesNotContain("   at ", error);
    }

    [Theory]
    [InlineData(typeof(IOException), "I/O error")]
    [InlineData(typeof(UnauthorizedAccessException), "unauthorized")]
    [InlineData(typeof(OutOfMemoryException), "--memory")]
    public async Task A_failure_of_the_machine_is_one_line(Type kind, string message)
    {
        _failure = (Exception)Activator.CreateInstance(kind);
        var (code, _, error) = await RunAsync("run", "a.json");
        Assert.Equal(1, code);
        Assert.Contains(message, Assert.Single(error.TrimEnd().Split('\n')));
    }

    [Fact]
    public async Task An_interrupted_run_says_so_and_writes_nothing()
    {
        var (code, _, error) = await RunAsync(
            ["convert", _folder.Write("a.json", Orders), Out],
            new CancellationToken(canceled: true)
        );
        Assert.Equal(1, code);
        Assert.StartsWith("error: interrupted", error);
        Assert.Empty(DuckDb.DataFiles(Out));
    }

    [Theory]
    [InlineData("--help")]
    [InlineData("run --help")]
    [InlineData("convert -h")]
    public async Task Help_ends_with_examples(string call)
    {
        var (code, output, _) = await RunAsync(call.Split(' '));
        Assert.Equal(0, code);
        Assert.Matches(@"Usage:\s+gluelet [\s\S]*Examples:\s+gluelet ", output);
    }

    private Task<(int Code, string Output, string Error)> RunAsync(params string[] args) => RunAsync(args, default);

    private async Task<(int Code, string Output, string Error)> RunAsync(string[] args, CancellationToken cancel)
    {
        using StringWriter output = new(),
            error = new();
        int code = await CommandLine.RunAsync(args, new(output, error, CreateEnvironment), cancel);
        return (code, output.ToString(), error.ToString());
    }

    private JobEnvironment CreateEnvironment(MemoryBudget? limit)
    {
        _limit = limit;
        return _failure is null
            ? new(new LocalStore(), _ => new LocalCatalog(_folder.Path + "catalog/"), limit ?? MemoryBudget.Default)
            : throw _failure;
    }
}
