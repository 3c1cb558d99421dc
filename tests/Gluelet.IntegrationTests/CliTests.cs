namespace Gluelet.IntegrationTests;

public sealed class CliTests(Emulators emulators) : CloudTest(emulators)
{
    [Fact]
    public async Task Run_and_invoke_share_a_table_and_its_bookmark_on_S3()
    {
        Folder.Write("event.json", (await DropAsync("orders/a", Content.Orders(0))).Notification().ToBytes());
        await DropAsync("orders/b", Content.Orders(4));

        var invoked = await RunAsync(Settings, "invoke", "ingest", "--event", "event.json", "--jobs", "job.json");
        Assert.Equal((0, 4), (invoked.ExitCode, JsonNode.Parse(invoked.Output).NumberAt("rows")));
        Assert.Equal(0, (await RunAsync(Settings, "run", "job.json")).ExitCode);
        await AssertIdsAsync(8);
    }

    [Theory]
    [InlineData("AWS_ACCESS_KEY_ID", "found no usable AWS credentials")]
    [InlineData("AWS_REGION", "found no AWS region")]
    public async Task A_missing_setting_is_named_with_the_path(string variable, string cause)
    {
        var outcome = await RunAsync(
            Settings.Where(setting => setting.Key != variable).ToDictionary(),
            "run",
            "job.json"
        );
        Assert.Equal(1, outcome.ExitCode);
        Assert.Matches($"^error: (s3://|Glue table ).*: {cause}.*{variable}.*\n$", outcome.Errors);
    }

    [Fact]
    public async Task A_missing_bucket_is_named()
    {
        await S3.DeleteBucketAsync(Raw);
        var outcome = await RunAsync(Settings, "run", "job.json");
        Assert.Equal(1, outcome.ExitCode);
        Assert.Contains($"s3://{Raw}/orders/: the bucket does not exist", outcome.Errors);
    }

    [Theory]
    [InlineData("ingest --event nothing.json --jobs job.json", "nothing.json does not exist")]
    [InlineData("ingest --event event.json", "--jobs PATH")]
    [InlineData("ingest --event job.json --jobs job.json", "Expected an S3 notification")]
    [InlineData("ingest --event event.json --jobs job.json --bucket raw", "expected NAME=FOLDER")]
    [InlineData("ingest --event event.json --jobs job.json --bucket other=.", "its bucket has no folder")]
    [InlineData("shedule --event event.json --jobs job.json", "Did you mean 'schedule'?")]
    public async Task A_wrong_invoke_says_what_to_change(string arguments, string advice)
    {
        Folder.Write("event.json", new Drop(Raw, "orders/a", "0", 1, null).Notification().ToBytes());
        var outcome = await RunAsync(Settings, ["invoke", .. arguments.Split(' ')]);
        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains(advice, outcome.Errors);
    }

    [Fact]
    public async Task A_key_cannot_leave_the_folder_of_its_bucket()
    {
        Folder.Write("outside.json", Content.Orders(0));
        Folder.Write("raw/orders/inside.json", Content.Orders(4));
        var job = Job();
        job["source"]["connection_options"]["paths"] = new JsonArray($"s3://{Raw}/orders/../../outside.json");
        Folder.Write("outward.json", job.ToBytes());
        Folder.Write(
            "event.json",
            Events.Sqs(new Drop(Raw, "orders/../../outside.json", "0", 1, null).Notification()).ToBytes()
        );

        var outcome = await RunAsync(
            Settings,
            "invoke",
            "ingest",
            "--event",
            "event.json",
            "--jobs",
            "outward.json",
            "--bucket",
            $"{Raw}=raw",
            "--bucket",
            $"{Lake}=lake"
        );
        Assert.Equal(
            (1, """{"batchItemFailures":[{"itemIdentifier":"m0"}]}"""),
            (outcome.ExitCode, outcome.Output.Trim())
        );
        Assert.Contains("a folder cannot hold this key", outcome.Errors);
    }

    private Task<Outcome> RunAsync(Dictionary<string, string> settings, params string[] arguments)
    {
        Folder.Write("job.json", Job().ToBytes());
        return Programs.RunAsync(Programs.Cli, arguments, settings, Folder.Path);
    }
}
