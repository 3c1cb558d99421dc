namespace Gluelet.IntegrationTests;

public sealed class SeveralTablesTests(Emulators emulators) : CloudTest(emulators)
{
    [Fact]
    public async Task An_event_feeds_two_targets_and_a_child_with_one_fetch()
    {
        JsonObject job = Job().AsObject(),
            related = Job("related")["target"].DeepClone().AsObject();
        related["transforms"] = JsonNode.Parse("""[{"type": "Relationalize"}]""");
        job.Remove("target", out var plain);
        job["targets"] = new JsonArray(plain, related);
        Sandbox ingest = Start("ingest", job);
        var drop = await DropAsync(
            "orders/a",
            Content.Lines("""{"id":0,"day":"a","tags":["x","y"]}""", """{"id":1,"day":"b","tags":["z"]}""")
        );

        Assert.Equal(4, (await ingest.DeliverAsync(drop.Notification())).NumberAt("rows"));
        Assert.Single(Aws.Requests, request =>
            request.Method == "GET" && request.Target.EndsWith("/orders/a", StringComparison.Ordinal)
        );
        Assert.Equal(2, (await ingest.DeliverAsync(drop.Notification())).NumberAt("skipped"));

        await AssertIdsAsync(2);
        Assert.Equal(
            ["""{"tags":1}""", """{"tags":2}"""],
            await QueryAsync("SELECT tags FROM t ORDER BY id", "related")
        );
        Assert.Equal(
            ["""{"id":1,"v":"x"}""", """{"id":1,"v":"y"}""", """{"id":2,"v":"z"}"""],
            await QueryAsync("SELECT id, tags_val v FROM t ORDER BY id, index", "related_tags")
        );
        Assert.Empty(await KeysAsync(Lake, "related/_gluelet/outbox/"));
    }

    [Fact]
    public async Task A_folder_on_S3_becomes_a_table_in_Glue_that_a_query_reads()
    {
        await DropAsync("prices/year=2026/a.csv", Content.Lines("Id;Unit Price", "1;2.5"));
        string table = $"{Database}.prices";

        var created = await RunAsync("table", "create", table, $"s3://{Raw}/prices", "--option", "header=true");
        Assert.True(created.ExitCode == 0, created.Errors);

        var read = await RunAsync("sql", $"FROM {table}", "--catalog", "glue", "--json");
        Assert.Equal("""{"id":1,"unit_price":2.5,"year":2026}""", read.Output.Trim());
        Assert.Equal(["prices/year=2026/a.csv"], await KeysAsync(Raw));
    }

    private Task<Outcome> RunAsync(params string[] arguments) =>
        Programs.RunAsync(Programs.Cli, arguments, Settings, Folder.Path);
}
