using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;
using Gluelet.Jobs.Watching;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tests.Simulation;

namespace Gluelet.Tests.Streams;

public sealed class WatcherTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly SteppedClock _clock = new();
    private readonly List<string> _warnings = [];
    private Watcher _watcher;

    public WatcherTests() => _watcher = Start();

    private string Ids =>
        string.Join(' ', DuckDb.Texts($"SELECT id FROM {DuckDb.Scan(_folder.Path + "out")} ORDER BY id"));

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_file_is_read_once_it_has_stopped_growing_and_has_its_real_name()
    {
        string growing = _folder.Write("in/a.json", "{\"id\":1}\n{\"id\""),
            temporary = _folder.Write("in/b.json.part", "{\"id\":3}");
        Assert.Null(await PollAsync());
        Assert.Null(await PollAsync(seconds: 2));
        File.AppendAllText(growing, ":2}\n");
        Assert.Null(await PollAsync());
        Assert.Equal(2, (await PollAsync()).Records.Rows);

        File.Move(temporary, temporary[..^5]);
        await ResolveAsync();
        Assert.Equal("1 2 3", Ids);
        Assert.Empty(_warnings);
    }

    [Fact]
    public async Task A_file_that_is_open_for_writing_waits_on_Linux_and_one_open_for_reading_does_not()
    {
        using var reading = File.OpenRead(_folder.Write("in/a.json", "{\"id\":1}"));
        Directory.CreateSymbolicLink(_folder.Path + "link", _folder.Path + "in");
        _watcher = Start(source: "link/");
        using (
            File.Open(_folder.Write("in/b.json", "{\"id\":2}"), FileMode.Append, FileAccess.Write, FileShare.ReadWrite)
        )
            await ResolveAsync();
        Assert.Equal(OperatingSystem.IsLinux() ? "1" : "1 2", Ids);
        await PollAsync();
        Assert.Equal("1 2", Ids);
    }

    [Fact]
    public async Task A_bad_file_is_reported_once_and_read_when_it_is_mended()
    {
        _folder.Write("in/a.json", "no JSON");
        _folder.Write("in/b.json", "{\"id\":2}");
        Assert.EndsWith("a.json", (await ResolveAsync()).Failures.Single().Source.Path);
        Assert.Null(await ResolveAsync());

        _folder.Write("in/a.json", "{\"id\":1}");
        await ResolveAsync();
        Assert.Equal("1 2", Ids);
        Assert.Empty(_warnings);
    }

    [Fact]
    public async Task A_restart_repeats_nothing_and_a_file_that_grows_after_it_was_read_is_called_out()
    {
        string file = _folder.Write("in/a.json", "{\"id\":1}\n");
        await ResolveAsync();
        _watcher = Start();
        Assert.Equal(1, (await ResolveAsync()).ObjectsSkipped);

        File.AppendAllText(file, "{\"id\":2}\n");
        await ResolveAsync();
        Assert.Matches("a.json changed after it was read.* TWICE", _warnings.Single());

        File.AppendAllText(file, "{\"id\":3}\n");
        for (int restarts = 0; restarts < 2; restarts++)
        {
            _watcher = Start();
            await ResolveAsync();
            Assert.Equal(2, _warnings.Count);
        }
    }

    [Fact]
    public async Task A_missing_folder_is_awaited_and_bounds_hold_for_each_poll()
    {
        _watcher = Start(options: """, "boundedFiles": 1""");
        Assert.Null(await ResolveAsync());
        _folder.Write("in/a.json", "{\"id\":1}");
        _folder.Write("in/b.json", "{\"id\":2}");
        Assert.Equal((1, 1), ((await ResolveAsync()).ObjectsRead, (await PollAsync()).ObjectsRead));
        Assert.Contains("does not exist", _warnings.Single());
    }

    [Theory]
    [InlineData("PUT s3://lake/orders/_gluelet/claims/")]
    [InlineData("PUT s3://lake/orders/_gluelet/runs/")]
    [InlineData("COPY")]
    public void The_poll_after_a_fault_mends_it_and_an_idle_poll_is_one_listing(string request)
    {
        World world = new();
        var sandbox = world.FailingAt(request, Fault.Refuse);
        var job = World.JobOf();
        Watcher watcher = new(
            job,
            sandbox.Environment,
            TimeSpan.Zero,
            new TextConverter(sandbox.Environment, job.Target)
        );
        RunResult Poll() => world.Await(() => watcher.PollAsync(_warnings.Add, default));
        world.Drop("orders/a", "1,a");

        Assert.Throws<SimulatedFault>(Poll);
        Poll();
        sandbox.Requests.Clear();
        Assert.Null(Poll());
        Assert.Equal(["LIST s3://raw/orders/"], sandbox.Requests);
        Assert.Equal("1,a", world.Shown());
    }

    [Theory]
    [InlineData("append", "pause")]
    [InlineData("overwrite", "enable")]
    public void A_job_without_a_checkpoint_is_refused(string mode, string bookmark) =>
        Assert.StartsWith(
            "watch needs",
            Assert.Throws<InvalidJobException>(() => Start(mode: mode, bookmark: bookmark)).Message
        );

    private Watcher Start(
        string source = "in/",
        string options = "",
        string mode = "append",
        string bookmark = "enable"
    )
    {
        var job = JobFile.Parse(
            JsonNode
                .Parse(
                    $$"""
                    {"bookmark": "{{bookmark}}", "source": {"connection_options": {"paths": ["{{source}}"] {{options}} } }, "target": {"connection_options": {"path": "out/"}, "mode": "{{mode}}"} }
                    """
                )
                .AsObject(),
            _folder.Path,
            "job"
        );
        JobEnvironment environment = new(
            new LocalStore(),
            _ => new LocalCatalog(_folder.Path + "catalog"),
            MemoryBudget.Default
        )
        {
            Clock = _clock,
        };
        return new(job, environment, TimeSpan.FromSeconds(3), new Converter(job, environment));
    }

    private Task<RunResult> PollAsync(int seconds = 3)
    {
        _clock.Seconds += seconds;
        return _watcher.PollAsync(_warnings.Add, default);
    }

    private async Task<RunResult> ResolveAsync() => await PollAsync() ?? await PollAsync();

    private sealed class SteppedClock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
