namespace Gluelet.IntegrationTests;

/// <summary>The example jobs, the sample events and the objects of <c>infra/local-aws</c> fit together.</summary>
public sealed class SampleTests(Emulators emulators) : CloudTest(emulators)
{
    /// <summary>No event names the recipes' samples, so a schedule finds them.</summary>
    private const int RecipeRows = 20;

    private static readonly (string Event, int Rows)[] s_drops =
    [
        ("s3", 5),
        ("sqs", 40),
        ("sns", 2),
        ("eventbridge", 5),
    ];

    private readonly Dictionary<string, string> _samples = new(emulators.SampleSettings)
    {
        ["GLUELET_JOBS"] = Programs.Root + "infra/jobs",
    };

    [Fact]
    public async Task Each_sample_event_runs_against_the_local_stack()
    {
        Sandbox ingest = StartWith(new(_samples) { ["_HANDLER"] = "ingest" }),
            schedule = StartWith(new(_samples) { ["_HANDLER"] = "schedule" });
        foreach (var (name, rows) in s_drops)
        {
            await ingest.DeliverAsync(JsonNode.Parse(File.ReadAllText(EventFile(name))));
            Assert.Equal(rows, (await ingest.NextLogLineAsync()).NumberAt("rows"));
        }

        var backfill = StartWith(new(_samples) { ["_HANDLER"] = "backfill" });
        Assert.Equal(
            1,
            (await backfill.DeliverAsync(JsonNode.Parse(File.ReadAllText(EventFile("backfill"))))).NumberAt("skipped")
        );

        foreach (var (name, rows) in new[] { ("schedule", RecipeRows), ("schedule-one-job", 0) })
        {
            var reply = await schedule.DeliverAsync(JsonNode.Parse(File.ReadAllText(EventFile(name))));
            Assert.Equal((rows, 5), (reply.NumberAt("rows"), reply.NumberAt("skipped")));
        }
    }

    [Fact]
    public async Task Each_sample_event_runs_on_folders_with_no_AWS()
    {
        foreach (
            var (handler, name, rows) in s_drops
                .Select(drop => ("ingest", drop.Event, drop.Rows))
                .Append(("schedule", "schedule", RecipeRows))
        )
        {
            var outcome = await Programs.RunAsync(
                Programs.Cli,
                [
                    "invoke",
                    handler,
                    "--event",
                    EventFile(name),
                    "--jobs",
                    Programs.Root + "infra/jobs",
                    "--bucket",
                    $"raw={Programs.Root}events/data",
                    "--bucket",
                    "lake=lake",
                ],
                new Dictionary<string, string>(_samples) { ["AWS_ENDPOINT_URL"] = Aws.Url },
                Folder.Path
            );
            Assert.True(outcome.ExitCode == 0, outcome.Errors);
            Assert.Equal(rows, JsonNode.Parse(outcome.Errors).NumberAt("rows"));
        }

        Assert.Equal(
            ["""{"n":52,"ids":52,"days":5}"""],
            DuckDb.Rows(
                "SELECT count(*) n, count(DISTINCT id) ids, "
                    + $"count(DISTINCT day) AS days FROM {DuckDb.Scan(Folder.Path + "lake/orders")}"
            )
        );
        Assert.True(Directory.Exists(Folder.Path + ".gluelet"));
        Assert.Empty(Aws.Requests);
    }

    [Fact]
    public async Task The_first_sample_converts_with_no_AWS_settings()
    {
        var outcome = await Programs.RunAsync(
            Programs.Cli,
            ["convert", Programs.Root + "events/data/orders.json.gz", "orders", "--partition-keys", "day"],
            new Dictionary<string, string> { ["AWS_ENDPOINT_URL"] = Aws.Url },
            Folder.Path
        );
        Assert.True(outcome.ExitCode == 0, outcome.Errors);
        Assert.Equal(
            ["""{"n":300,"days":3}"""],
            DuckDb.Rows($"SELECT count(*) n, count(DISTINCT day) AS days FROM {DuckDb.Scan(Folder.Path + "orders")}")
        );
        Assert.Empty(Aws.Requests);
    }

    private static string EventFile(string name) => $"{Programs.Root}events/{name}.json";
}
