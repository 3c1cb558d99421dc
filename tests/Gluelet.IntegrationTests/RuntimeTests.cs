namespace Gluelet.IntegrationTests;

public sealed class RuntimeTests(Emulators emulators) : CloudTest(emulators)
{
    [Theory]
    [InlineData("injest", "{}", "Did you mean 'ingest'?")]
    [InlineData("ingest", "{\n\"name\": }", "job.json: line 2")]
    [InlineData("ingest", null, "job.json is neither a job file nor a folder")]
    public async Task A_function_that_cannot_start_says_why_and_exits(string handler, string? job, string cause)
    {
        if (job is not null)
            Folder.Write("job.json", job);
        var sandbox = StartWith(new(Settings) { ["_HANDLER"] = handler, ["GLUELET_JOBS"] = Folder.Path + "job.json" });
        var answer = await sandbox.NextAnswerAsync();

        Assert.Equal("/2018-06-01/runtime/init/error", answer.Post.Target);
        Assert.Contains(cause, answer.Error);
        var line = await sandbox.NextLogLineAsync();
        Assert.Equal(("ERROR", 1), (line.TextAt("level"), line.NumberAt("wrongJobs")));
        Assert.Equal(1, await sandbox.ExitCodeAsync());
    }

    [Fact]
    public async Task An_unknown_event_names_the_accepted_shapes_and_the_function_goes_on()
    {
        var ingest = Start("ingest");
        string[] events =
        [
            "{}",
            "null",
            "[1",
            """{"Records":[7]}""",
            """{"Records":[{"s3":{}}]}""",
            """{"source":"aws.s3","detail-type":"AWS API Call via CloudTrail"}""",
        ];
        foreach (var (i, received) in events.Index())
        {
            var answer = await ingest.InvokeAsync(received);
            Assert.Equal($"/2018-06-01/runtime/invocation/request-{i + 1}/error", answer.Post.Target);
            Assert.Equal("Function.InvalidJobException", answer.Post.Header("Lambda-Runtime-Function-Error-Type"));
            Assert.Matches("SQS.*SNS.*EventBridge", answer.Error);
            Assert.Equal([answer.Error], (await ingest.NextLogLineAsync()).TextsAt("errors"));
        }

        await ingest.DeliverAsync(Events.Test);
    }

    [Fact]
    public async Task An_invocation_logs_one_line_of_metrics_and_passes_its_trace_id_on()
    {
        var ingest = Start("ingest");
        var drop = await DropAsync(
            "orders/a",
            [
                .. Content.Orders(0, 20),
                .. Content.Lines($$"""{"id": oops, "padding": "{{new string('x', 200)}}", "card": "secret"}"""),
            ]
        );
        await ingest.DeliverAsync(drop.Notification());
        await ingest.DeliverAsync(Events.Test);

        var line = await ingest.NextLogLineAsync();
        var directive = line.ItemsAt("_aws", "CloudWatchMetrics").Single();
        string[] metrics = [.. directive.ItemsAt("Metrics").Select(metric => metric.TextAt("Name"))];
        Assert.Equal(["objects", "bytes", "rows", "corrupt", "rescued", "duration"], metrics);
        Assert.Equal([1, drop.Size, 21, 1, 0], metrics[..^1].Select(name => line.NumberAt(name)));
        Assert.True(line.NumberAt("duration") > 0 && line.NumberAt("_aws", "Timestamp") > 1e12);
        Assert.Equal("test-function", line.TextAt((string)directive["Dimensions"][0][0]));
        Assert.DoesNotContain("secret", line.ToJsonString());
        Assert.Equal("request-2", (await ingest.NextLogLineAsync()).TextAt("requestId"));
        Assert.All(Aws.Requests.Where(request => request.GlueCall is null), request =>
            Assert.Equal(Sandbox.TraceId, request.Header("X-Amzn-Trace-Id"))
        );
    }

    [Fact]
    public async Task What_the_deadline_cuts_off_fails_its_message_and_lands_with_the_next_delivery()
    {
        var ingest = Start("ingest");
        var received = Events.Sqs((await DropAsync("orders/a", Content.Orders(0))).Notification());
        TaskCompletionSource<Reply> stalled = new();
        Aws.Intercept = (request, pass) =>
            request.Target.Contains(Raw) && !stalled.Task.IsCompleted ? stalled.Task : pass();
        Assert.Equal(["m0"], (await ingest.InvokeAsync(received, seconds: 1)).FailedMessages);

        stalled.SetResult(Reply.S3Error(500, "InternalError"));
        await ingest.DeliverAsync(received);
        await AssertIdsAsync(4);
    }

    [Fact]
    public async Task A_refused_reply_is_survived_but_a_broken_sandbox_is_left()
    {
        var ingest = Start("ingest");
        ingest.PostStatus = 413;
        await ingest.DeliverAsync(Events.Test);
        ingest.PostStatus = 500;
        await ingest.DeliverAsync(Events.Test);
        Assert.Equal(1, await ingest.ExitCodeAsync());
    }

    [Fact]
    public async Task The_session_token_of_the_role_reaches_S3_and_Glue()
    {
        var ingest = StartWith(
            new(Settings)
            {
                ["_HANDLER"] = "ingest",
                ["GLUELET_JOBS"] = Folder.Write("job.json", Job().ToBytes()),
                ["AWS_SESSION_TOKEN"] = "token",
            }
        );
        await ingest.DeliverAsync((await DropAsync("orders/a", Content.Orders(0))).Notification());
        Assert.Contains(Aws.Requests, request => request.GlueCall is not null);
        Assert.All(Aws.Requests, request => Assert.Equal("token", request.Header("X-Amz-Security-Token")));
    }

    [Fact]
    public async Task Jobs_may_live_on_S3_and_each_service_may_have_its_own_endpoint()
    {
        await DropAsync("jobs/orders.json", Job().ToBytes());
        var ingest = StartWith(
            new(Settings)
            {
                ["_HANDLER"] = "ingest",
                ["GLUELET_JOBS"] = $"s3://{Raw}/jobs",
                ["AWS_ENDPOINT_URL"] = "",
                ["AWS_ENDPOINT_URL_S3"] = Aws.Url,
                ["AWS_ENDPOINT_URL_GLUE"] = Aws.Url,
            }
        );
        await ingest.DeliverAsync((await DropAsync("orders/a", Content.Orders(0))).Notification());
        await AssertIdsAsync(4);
    }
}
