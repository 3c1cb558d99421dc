using System.CommandLine;
using System.Text.Json.Nodes;
using Gluelet.Cli;
using Gluelet.Cli.Reports;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;
using Gluelet.Tables;

namespace Gluelet.Tests.Cli;

public sealed class FirstStepsTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private string JobPath => _folder.Path + "job.json";

    private JobEnvironment Environment =>
        new Engine(new EngineOptions { CatalogFolder = _folder.Path + "catalog" }).Environment with
        {
            Sql = new Gluelet.Sql.DuckDbEngine(),
        };

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(
        "{'Records':[{'id':1,'eventTime':'2026-03-01T10:00:00Z'},{'id':2,'eventTime':'2026-03-02T10:00:00Z'}]}",
        "$.Records[*]",
        "date=2026-03-01"
    )]
    [InlineData(
        "{'n':2,'a b':{'hits':[{'id':1,'created':1772323200000},{'id':2,'created':1772323200001}]}}",
        "$['a b'].hits[*]",
        "date=2026-03-01"
    )]
    [InlineData(
        "{'data':[{'id':1,'Day':'2026-03-01'}]}\n{'data':[{'id':2,'Day':'2026-03-01'}]}",
        "$.data[*]",
        "day=2026-03-01"
    )]
    [InlineData("{'id':1,'lines':[{'sku':'a'},{'sku':'b'}]}\n{'id':2,'lines':[]}", null, "my_sample")]
    [InlineData("[{'id':1,'phone':1772323200},{'id':2,'phone':1772323201}]", null, "my_sample")]
    public async Task Init_writes_a_job_that_runs(string sample, string? jsonPath, string firstFolder)
    {
        Assert.Equal(
            0,
            (
                await RunAsync("init", _folder.Write("My Sample.json", sample.Replace('\'', '"')), "--output", JobPath)
            ).Code
        );
        Assert.Equal(
            jsonPath,
            JsonNode.Parse(File.ReadAllText(JobPath)).TextAt("source", "format_options", "jsonPath")
        );
        Assert.Equal(0, (await RunAsync("run", JobPath)).Code);
        Assert.Equal(["1", "2"], DuckDb.Texts($"SELECT id FROM {DuckDb.Scan(_folder.Path + "out")} ORDER BY id"));
        Assert.Equal(firstFolder, Path.GetFileName(Path.GetDirectoryName(DuckDb.DataFiles(_folder.Path + "out")[0])));
        Assert.Equal(2, (await RunAsync("init", _folder.Path + "My Sample.json", "--output", JobPath)).Code);
    }

    [Fact]
    public async Task Init_suggests_a_column_of_few_values_and_reads_a_CSV_header()
    {
        string sample = _folder.Write(
            "a.csv",
            "id,shop\n" + string.Concat(Enumerable.Range(0, 20).Select(i => $"{i},s{i % 3}\n"))
        );
        Assert.Contains(
            "by shop, as it has only 3 values",
            (await RunAsync("init", sample, "--output", JobPath)).Output
        );
    }

    [Fact]
    public async Task A_dry_run_tells_the_changes_and_writes_nothing()
    {
        _folder.Write(
            "job.json",
            """
            {"source":{"connection_options":{"paths":["in"]},"format_options":{"badRecordsPath":"bad"}},
             "target":{"connection_options":{"path":"out","partitionKeys":["day"]},"database":"shop","table_name":"orders"}}
            """
        );
        _folder.Write("in/a.json", """{"day":"a","s":{"x":1}}""");
        Assert.Contains("create the table shop.orders", (await RunAsync("run", JobPath, "--dry-run")).Output);
        Assert.Equal(["in"], Directory.GetDirectories(_folder.Path).Select(Path.GetFileName));
        await RunAsync("run", JobPath);
        _folder.Write("in/b.json", """{"day":"a","s":{"y":true}} {"day":"b","n":1} oops""");
        _folder.Write("in/c.json", "no JSON");
        string[] before = Snapshot();

        var (code, output) = await RunAsync("run", JobPath, "--dry-run", "--json");

        JsonNode preview = JsonNode.Parse(output);
        Assert.Equal(
            (1, 1, 1, 2),
            (code, preview.NumberAt("objects"), preview.NumberAt("skipped"), preview.NumberAt("rows"))
        );
        Assert.Equal(["add s.y boolean", "add n bigint", "add 1 partition"], preview.TextsAt("changes"));
        Assert.Equal(
            """[{"path":"day=a/","rows":1,"new":false},{"path":"day=b/","rows":1,"new":true}]""",
            preview["folders"].ToJsonString()
        );
        Assert.Equal(before, Snapshot());
    }

    [Fact]
    public async Task Init_leaves_a_folder_that_convert_filled_alone()
    {
        string sample = _folder.Write("orders.json", """{"id":1}""");
        await RunAsync("convert", sample, _folder.Path + "out/orders");
        await RunAsync("init", sample, "--output", JobPath);
        await RunAsync("run", JobPath);
        Assert.All(["orders", "orders_2"], name =>
            Assert.Equal(["1"], DuckDb.Texts($"SELECT id FROM {DuckDb.Scan($"{_folder.Path}out/{name}")}"))
        );
    }

    [Theory]
    [InlineData("parquet")]
    [InlineData("delta")]
    [InlineData("json")]
    public async Task Show_and_init_tell_the_format_of_a_folder_that_convert_wrote(string format)
    {
        string table = _folder.Path + "table";
        await RunAsync(
            "convert",
            _folder.Write("a.json", """{"id":7,"k":"x"}"""),
            table,
            "--to",
            format,
            "--partition-keys",
            "k"
        );
        Assert.Equal("""{"id":7,"k":"x"}""", (await RunAsync("show", table, "--json")).Output.Trim());
        Assert.Equal(0, (await RunAsync("init", table, "--output", JobPath)).Code);
        await RunAsync("run", JobPath);
        Assert.Equal(["7"], DuckDb.Texts($"SELECT id FROM {DuckDb.Scan(_folder.Path + "out")}"));
    }

    [Fact]
    public async Task A_dry_run_counts_only_the_live_partitions_of_a_Delta_table()
    {
        string[] flags = [_folder.Path + "out", "--to", "delta", "--partition-keys", "k", "--mode", "overwrite"];
        string first = _folder.Write("a.json", """{"id":1,"k":"a"}""");
        await RunAsync(["convert", first, .. flags]);
        await RunAsync(["convert", _folder.Write("b.json", """{"id":2,"k":"b"}"""), .. flags]);
        Assert.Equal(
            ["delete the data in 1 folder", "add 1 partition"],
            JsonNode
                .Parse((await RunAsync(["convert", first, .. flags, "--dry-run", "--json"])).Output)
                .TextsAt("changes")
        );
    }

    [Theory]
    [InlineData("parquet")]
    [InlineData("delta")]
    public async Task A_dry_run_goes_by_the_types_of_a_dropped_table(string format)
    {
        string[] flags = [_folder.Path + "out", "--to", format, "--table", "shop.orders", "--mode", "append"];
        await RunAsync(["convert", _folder.Write("a.json", """{"n":1}"""), .. flags]);
        await RunAsync("table", "drop", "shop.orders");
        JsonNode preview = JsonNode.Parse(
            (
                await RunAsync(["convert", _folder.Write("b.json", """{"n":0.5}"""), .. flags, "--dry-run", "--json"])
            ).Output
        );
        Assert.Equal(
            ["register the dropped table shop.orders again", "add _rescued_data string"],
            preview.TextsAt("changes")
        );
    }

    [Fact]
    public async Task A_dry_run_warns_of_rows_that_could_land_twice_and_of_a_stream()
    {
        string[] append = ["convert", _folder.Write("a.json", """{"n":1}"""), _folder.Path + "out", "--mode", "append"];
        await RunAsync(append);
        Assert.Empty(await WarningsAsync([.. append, "--dry-run"]));
        Assert.Contains("would land twice", await WarningsAsync([.. append, "--dry-run", "--name", "other"]));
        _folder.Write(
            "job.json",
            """{"source":{"connection_type":"kinesis","connection_options":{"streamName":"s"}},"target":{"connection_options":{"path":"out"}}}"""
        );
        Assert.Contains("gluelet invoke stream", await WarningsAsync("run", JobPath, "--dry-run"));
    }

    [Fact]
    public async Task A_Delta_source_with_nothing_new_is_not_called_empty()
    {
        await RunAsync("convert", _folder.Write("a.json", """{"n":1}"""), _folder.Path + "delta", "--to", "delta");
        string[] copy = ["convert", _folder.Path + "delta", _folder.Path + "out", "--mode", "append"];
        await RunAsync(copy);
        Assert.Empty(await WarningsAsync(copy));
    }

    [Theory]
    [InlineData("{'connection_options':{'paths':['first']},'format':'delta'}")]
    [InlineData("{'database':'shop','table_name':'first'}")]
    public async Task Watch_waits_for_a_table_that_another_job_will_create(string source)
    {
        var job = JobFile.Parse(
            JsonText.ParseObject(
                ("{'source':" + source + ",'target':{'connection_options':{'path':'out'}}}").Replace('\'', '"')
            ),
            _folder.Path,
            "job"
        );
        var environment = Environment;
        Gluelet.Jobs.Watching.Watcher watcher = new(job, environment, TimeSpan.Zero, new Converter(job, environment));
        List<string> warnings = [];
        Assert.Null(await watcher.PollAsync(warnings.Add, default));
        Assert.Null(await watcher.PollAsync(warnings.Add, default));
        await RunAsync(
            "convert",
            _folder.Write("a.json", """{"id":1}"""),
            _folder.Path + "first",
            "--to",
            "delta",
            "--table",
            "shop.first"
        );
        await watcher.PollAsync(warnings.Add, default);
        await watcher.PollAsync(warnings.Add, default);
        Assert.EndsWith("Waiting for it", Assert.Single(warnings));
        Assert.Equal(["1"], DuckDb.Texts($"SELECT id FROM {DuckDb.Scan(_folder.Path + "out")}"));
    }

    [Fact]
    public async Task Sql_says_how_to_name_a_table_that_it_cannot_find() =>
        Assert.Contains("database.table", await WarningsAsync("sql", "SELECT * FROM orders"));

    [Fact]
    public async Task The_progress_bar_counts_an_object_once_and_leaves_a_clean_line()
    {
        StringWriter terminal = new();
        var job = JobFile.Parse(
            JsonText.ParseObject(
                """{"source":{"connection_options":{"paths":["a.json"]}},"target":{"connection_options":{"path":"out"}}}"""
            ),
            _folder.Path,
            "job"
        );
        _folder.Write("a.json", string.Concat(Enumerable.Repeat("{\"n\":1}\n", 250_000)) + """{"n":0.5}""");
        await using (ProgressBar bar = new(Environment.Store, terminal))
        {
            var environment = Environment with { Store = bar };
            await new JobRunner(job, environment, bar.Watch(new Converter(job, environment))).RunAsync(null, default);
            bar.Draw();
        }
        Assert.EndsWith($"[{new string('#', 30)}] 2 MB of 2 MB, writing\r\e[K", terminal.ToString());
    }

    [Fact]
    public async Task Every_command_has_an_example_that_parses()
    {
        Command root = CommandLine.Create(new(TextWriter.Null, TextWriter.Null, _ => Environment));
        foreach (string[] path in Paths(root))
        {
            string[] examples = (await RunAsync([.. path, "--help"]))
                .Output.Split("Examples:")[1]
                .Split('\n', StringSplitOptions.RemoveEmptyEntries);
            Assert.NotEmpty(examples);
            Assert.All(examples, example => Assert.Empty(root.Parse(Unquote(example.Split("gluelet ", 2)[1])).Errors));
        }

        static IEnumerable<string[]> Paths(Command command) =>
            command
                .Subcommands.SelectMany(inner => Paths(inner).Select(path => (string[])[inner.Name, .. path]))
                .Append([]);
        static string[] Unquote(string line) =>
            [
                .. System
                    .Text.RegularExpressions.Regex.Matches(line, """'[^']*'|"[^"]*"|\S+""")
                    .Select(word => word.Value.Trim('\'', '"')),
            ];
    }

    private async Task<string> WarningsAsync(params string[] arguments)
    {
        StringWriter error = new();
        await CommandLine.RunAsync(arguments, new(TextWriter.Null, error, _ => Environment), default);
        return error.ToString();
    }

    private string[] Snapshot() =>
        [
            .. Directory
                .GetFileSystemEntries(_folder.Path, "*", SearchOption.AllDirectories)
                .Select(path => $"{path} {File.GetLastWriteTimeUtc(path):O}")
                .Order(),
        ];

    private async Task<(int Code, string Output)> RunAsync(params string[] arguments)
    {
        StringWriter output = new();
        return (
            await CommandLine.RunAsync(arguments, new(output, TextWriter.Null, _ => Environment), default),
            output.ToString()
        );
    }
}
