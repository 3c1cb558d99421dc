using System.Collections.Concurrent;
using System.Text;
using System.Text.Json.Nodes;
using Gluelet.Aws;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Tests.Api;

/// <summary>Folders stand in for the buckets <c>raw</c> and <c>lake</c>.</summary>
public sealed class JobHostTests : IDisposable
{
    private const string Orders = "'connection_options': {'path': 's3://raw/orders/', 'recurse': true}";
    private const string Kinesis = "'connection_type': 'kinesis', 'connection_options': {'streamName': 'orders'}";
    private const string Typo = ", 'format_options': {'multilime': true}";

    private readonly TempFolder _folder = new();
    private readonly SettableClock _clock = new();
    private FlakyStore _store;

    private static string KinesisBatch => File.ReadAllText(Repository.Root + "events/kinesis.json");

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Objects_land_once_with_their_folder_columns_whatever_their_keys_hold()
    {
        Job("orders", Orders);
        SourceObject odd = Drop("orders/shop=7/${x} a+b%20*.json", 1);
        SourceObject broken = Drop("orders/shop=7/broken", "no JSON");
        JobHost host = await LoadAsync();

        InvocationResult first = await host.IngestAsync([
            odd,
            broken,
            new("raw", "elsewhere/a"),
            new("raw", "orders/"),
        ]);
        InvocationResult again = await host.IngestAsync([odd]);

        Assert.Equal((false, 1, 1), (first.Succeeded, first.Objects, first.Rows));
        Assert.Equal([broken.Key], first.Failed.Select(item => item.Key));
        Assert.Contains("orders/shop=7/broken", Assert.Throws<GlueletException>(first.ToReply).Message);
        Assert.Contains(first.Warnings, warning => warning.Contains("elsewhere/a belongs to no job"));
        Assert.Equal((true, 1, 0), (again.Succeeded, again.SkippedObjects, again.Rows));
        Assert.Equal(["""{"id":1,"shop":7}"""], DuckDb.Rows($"SELECT id, shop FROM {Table("orders")}"));
    }

    [Fact]
    public async Task No_object_goes_unreported_when_time_is_up_or_the_store_is_down()
    {
        Job("orders", Orders);
        SourceObject[] objects = [Drop("orders/a", 1), Drop("orders/b", 2)];
        JobHost host = await LoadAsync();

        InvocationResult cancelled = await host.IngestAsync(objects, cancellationToken: new(canceled: true));
        InvocationResult late = await host.IngestAsync(objects, DateTimeOffset.UtcNow.AddSeconds(-1));
        _store.IsDown = true;
        InvocationResult down = await host.IngestAsync(objects);
        _store.IsDown = false;

        Assert.All([cancelled, late, down], result =>
        {
            Assert.False(result.Succeeded);
            Assert.Equal(
                ["orders/a", "orders/b"],
                result.Failed.Union(result.Deferred).Select(item => item.Key).Order()
            );
        });
        Assert.Equal(2, (await host.IngestAsync(down.Failed, DateTimeOffset.MaxValue)).Rows);
    }

    [Fact]
    public async Task What_a_bound_leaves_is_deferred()
    {
        Job("orders", "'connection_options': {'path': 's3://raw/orders/', 'boundedFiles': 1}");
        Drop("orders/a", 1);
        Drop("orders/b", 2);

        InvocationResult result = await HandleAsync(await LoadAsync(), HandlerKind.Schedule);

        Assert.Equal((true, 1, 1), (result.Succeeded, result.Rows, result.Deferred.Count));
    }

    [Fact]
    public async Task Calls_from_many_threads_take_turns()
    {
        Job("orders", Orders);
        SourceObject[] objects = [.. Enumerable.Range(0, 6).Select(id => Drop($"orders/{id}", id))];
        JobHost host = await LoadAsync();

        var results = await Task.WhenAll(objects.Concat(objects).Select(item => host.IngestAsync([item])));

        Assert.Equal((true, 6), (results.All(result => result.Succeeded), results.Sum(result => result.Rows)));
    }

    [Fact]
    public async Task A_wrong_job_fails_alone_and_catches_up_once_it_is_mended()
    {
        Job("orders", Orders);
        Job("copy", Orders + Typo);
        JobHost host = await LoadAsync();

        InvocationResult drop = await host.IngestAsync([Drop("orders/a", 1)]);
        JsonNode line = JsonNode.Parse(drop.ToLogLine("f", "r"));
        Assert.Equal((true, 1), (drop.Succeeded, drop.Rows));
        Assert.Equal(("ERROR", 1), (line.TextAt("level"), line.NumberAt("wrongJobs")));
        Assert.Matches("copy.json: .*multilime", Assert.Single(line.TextsAt("errors")));

        Drop("orders/b", 2);
        InvocationResult schedule = await HandleAsync(host, HandlerKind.Schedule);
        Assert.Equal((false, 1, 1), (schedule.Succeeded, schedule.Rows, schedule.Errors.Count));
        Assert.True((await HandleAsync(host, HandlerKind.Schedule, """{"job": "orders"}""")).Succeeded);
        Assert.False((await HandleAsync(host, HandlerKind.Schedule, """{"job": "copy"}""")).Succeeded);

        Job("copy", Orders);
        _clock.Skip += TimeSpan.FromSeconds(59);
        InvocationResult mended = await HandleAsync(host, HandlerKind.Schedule);
        Assert.Equal((true, 2, 0), (mended.Succeeded, mended.Rows, mended.Errors.Count));
    }

    [Fact]
    public async Task Jobs_outlast_a_folder_that_does_not_answer_but_not_their_deletion()
    {
        Job("orders", Orders);
        JobHost host = await LoadAsync();

        (_store.HidesJobs, _clock.Skip) = (true, TimeSpan.FromMinutes(1));
        InvocationResult blind = await host.IngestAsync([Drop("orders/a", 1)]);
        Assert.Equal((true, 1), (blind.Succeeded, blind.Rows));
        Assert.Contains("as they were last read", Assert.Single(blind.Warnings));

        File.Delete(_folder.Path + "jobs/orders.json");
        (_store.HidesJobs, _clock.Skip) = (false, TimeSpan.FromMinutes(2));
        InvocationResult none = await host.IngestAsync([Drop("orders/b", 2)]);
        Assert.Equal((false, 0, 1), (none.Succeeded, none.Rows, none.Failed.Count));

        Job("orders", Orders);
        Assert.Equal(1, (await host.IngestAsync(none.Failed)).Rows);
    }

    [Theory]
    [InlineData(Kinesis + Typo, false)]
    [InlineData(Kinesis + "}}} torn", false)]
    [InlineData("'connection_type': 'kinesys', 'connection_options': {'streamName': 'orders'}", false)]
    [InlineData("'connection_options': {'path': 's3://raw/kinesis-firehose/'}" + Typo, true)]
    public async Task Records_stay_in_the_stream_while_a_wrong_job_may_want_them(string wrongSource, bool isTaken)
    {
        Job("good", Kinesis);
        Job("wrong", wrongSource);

        InvocationResult result = await HandleAsync(await LoadAsync(), HandlerKind.Stream, KinesisBatch);

        Assert.Equal((isTaken, true), (result.Succeeded, result.Rows > 0));
        Assert.Equal(isTaken, !result.ToReply().Contains("itemIdentifier"));
    }

    [Fact]
    public async Task A_batch_that_Lambda_gave_up_is_replayed_from_its_record_on_S3()
    {
        Job("good", Kinesis);
        JobHost host = await LoadAsync();
        JsonObject stored = new() { ["KinesisBatchInfo"] = new JsonObject(), ["payload"] = KinesisBatch };

        InvocationResult replay = await HandleAsync(host, HandlerKind.Stream, stored.ToJsonString());
        InvocationResult original = await HandleAsync(host, HandlerKind.Stream, KinesisBatch);

        Assert.Equal((true, true), (replay.Succeeded, replay.Rows > 0));
        Assert.Equal((true, 0), (original.Succeeded, original.Rows));
    }

    [Theory]
    [InlineData("'connection_options': {'path': 's3://lake/orders'}" + Typo, 2)]
    [InlineData("'connection_options': {'path': 's3://lake/ord*/'}" + Typo, 2)]
    [InlineData(Orders + Typo, 1)]
    public async Task A_table_that_a_wrong_job_may_read_is_not_compacted(string wrongSource, int files)
    {
        Job("orders", Orders);
        Job("wrong", wrongSource);
        JobHost host = await LoadAsync();
        await host.IngestAsync([Drop("orders/a", 1)]);
        await host.IngestAsync([Drop("orders/b", 2)]);

        Assert.True((await HandleAsync(host, HandlerKind.Compact)).Succeeded);

        Assert.Equal(files, Directory.GetFiles(_folder.Path + "lake/orders", "*.parquet").Length);
    }

    [Fact]
    public async Task Several_targets_fetch_an_object_once_in_each_invocation()
    {
        JobWithTargets(Orders);
        JobHost host = await LoadAsync();

        InvocationResult ingested = await host.IngestAsync([Drop("orders/a", 1), Drop("orders/b", 2)]);
        Drop("orders/c", 3);
        InvocationResult scheduled = await HandleAsync(host, HandlerKind.Schedule, """{"job": "orders"}""");

        Assert.Equal((6, 3), (ingested.Rows, scheduled.Rows));
        Assert.Equal(["a", "b", "c"], _store.Opened.Select(StorePath.NameOf).Order());
        Assert.All(["x", "y", "z"], name =>
            Assert.Equal(["1", "2", "3"], DuckDb.Texts($"SELECT id FROM {Table(name)} ORDER BY 1"))
        );
    }

    [Fact]
    public async Task An_object_for_which_there_is_no_room_is_fetched_for_each_target()
    {
        JobWithTargets(Orders);
        Drop("orders/a", 1);
        Drop("orders/b", """{"id": 2, "text": "too long to keep"}""");
        await LoadAsync();
        JobEnvironment environment = new Engine().Environment with { Store = _store };
        var jobs = await JobFile.LoadAsync(environment, _folder.Path + "jobs/", default);
        jobs[0].Fetches!.Limit = 20;

        foreach (Job job in jobs.InTurn())
            await new JobRunner(job, environment, new Converter(job, environment)).RunAsync(null, default);

        Assert.Equal(["a", "b", "b", "b"], _store.Opened.Select(StorePath.NameOf).Order());
        Assert.Equal(["1", "2"], DuckDb.Texts($"SELECT id FROM {Table("z")} ORDER BY 1"));
    }

    [Fact]
    public async Task A_streams_records_reach_every_target()
    {
        JobWithTargets(Orders);
        JobHost host = await LoadAsync();

        InvocationResult result = await HandleAsync(host, HandlerKind.Stream, KinesisBatch);

        Assert.True(result is { Succeeded: true, Rows: > 0 });
        Assert.All(["x", "y", "z"], name => Assert.Equal(result.Rows / 3, DuckDb.Rows($"FROM {Table(name)}").Count));
    }

    [Fact]
    public async Task A_stream_batch_that_comes_twice_gives_a_child_its_rows_once_and_compaction_reaches_it()
    {
        const string Steps = "[{'type': 'sql', 'query': 'SELECT [1, 2] AS a FROM input'}, {'type': 'Relationalize'}]";
        _folder.Write(
            "jobs/orders.json",
            (
                $"{{'source': {{{Orders}}}, 'transforms': {Steps}, "
                + "'target': {'connection_options': {'path': 's3://lake/x/'}}}"
            ).Replace('\'', '"')
        );
        JobHost host = await LoadAsync();

        long rows = (await HandleAsync(host, HandlerKind.Stream, KinesisBatch)).Rows;
        await HandleAsync(host, HandlerKind.Stream, KinesisBatch);
        await host.IngestAsync([Drop("orders/a", 1)]);
        Assert.True((await HandleAsync(host, HandlerKind.Compact)).Succeeded);

        Assert.True(rows > 0);
        Assert.Equal(2 * (rows + 1), DuckDb.Rows($"FROM {Table("x")} JOIN {Table("x_a")} ON a = id").Count);
        Assert.Single(DuckDb.DataFiles(_folder.Path + "lake/x_a"));
    }

    private void JobWithTargets(string source)
    {
        var targets = "xyz".Select(name => $"{{'connection_options': {{'path': 's3://lake/{name}/'}}}}");
        _folder.Write(
            "jobs/orders.json",
            $"{{'source': {{{source}}}, 'targets': [{string.Join(',', targets)}]}}".Replace('\'', '"')
        );
    }

    private static Task<InvocationResult> HandleAsync(JobHost host, HandlerKind handler, string received = "{}") =>
        host.HandleAsync(handler, new MemoryStream(Encoding.UTF8.GetBytes(received)));

    private string Table(string name) => DuckDb.Scan($"{_folder.Path}lake/{name}");

    private SourceObject Drop(string key, int id) => Drop(key, $$"""{"id": {{id}}}""");

    private SourceObject Drop(string key, string content)
    {
        _folder.Write($"raw/{key}", content);
        return new("raw", key);
    }

    private void Job(string name, string source) =>
        _folder.Write(
            $"jobs/{name}.json",
            (
                "{'source': {" + source + "}, 'target': {'connection_options': {'path': 's3://lake/" + name + "/'}}}"
            ).Replace('\'', '"')
        );

    private Task<JobHost> LoadAsync()
    {
        JobEnvironment folders = AwsEnvironment.OnFolders(
            new Engine().WithSql().Environment,
            new Dictionary<string, string> { ["raw"] = _folder.Path + "raw/", ["lake"] = _folder.Path + "lake/" }
        );
        _store = new(folders.Store);
        return new Engine(folders with { Store = _store, Clock = _clock }).LoadJobsAsync(_folder.Path + "jobs/");
    }

    private sealed class SettableClock : TimeProvider
    {
        public TimeSpan Skip { get; set; }

        public override DateTimeOffset GetUtcNow() => base.GetUtcNow() + Skip;
    }

    private sealed class FlakyStore(IObjectStore inner) : StoreDecorator(inner)
    {
        public bool IsDown { get; set; }

        public bool HidesJobs { get; set; }

        public ConcurrentBag<string> Opened { get; } = [];

        public override Task<Stream> OpenAsync(StoredObject source, long readAheadBytes, CancellationToken cancel)
        {
            Opened.Add(source.Path);
            return base.OpenAsync(source, readAheadBytes, cancel);
        }

        public override Task<StoredObject?> StatAsync(string path, CancellationToken cancel) =>
            IsDown ? throw new GlueletException("no answer") : base.StatAsync(path, cancel);

        public override IAsyncEnumerable<StoredObject> ListAsync(
            string folder,
            bool recurse,
            string? after,
            CancellationToken cancel
        ) =>
            HidesJobs && folder.EndsWith("/jobs/", StringComparison.Ordinal)
                ? throw new GlueletException("no answer")
                : base.ListAsync(folder, recurse, after, cancel);
    }
}
