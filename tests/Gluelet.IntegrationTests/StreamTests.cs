using System.Numerics;

namespace Gluelet.IntegrationTests;

public sealed class StreamTests(Emulators emulators) : CloudTest(emulators)
{
    internal const string Arn = "arn:aws:kinesis:us-east-1:123456789012:stream/orders";

    [Fact]
    public async Task Retried_split_racing_and_late_batches_add_each_record_once()
    {
        Sandbox first = Start("stream", StreamJob()),
            second = Start("stream", StreamJob());
        await first.DeliverAsync(Batch(0, 6));
        await second.DeliverAsync(Batch(3, 3));
        await Task.WhenAll(first.DeliverAsync(Batch(4, 6)), second.DeliverAsync(Batch(6, 8)));
        await first.DeliverAsync(Batch(18, 2));
        await second.DeliverAsync(Batch(0, 20));
        await first.DeliverAsync(Batch(14, 4));
        await AssertIdsAsync(20);
    }

    [Fact]
    public async Task A_fault_names_the_record_to_start_from_and_another_event_is_an_error()
    {
        var stream = Start("stream", StreamJob());
        await S3.DeleteBucketAsync(Lake);
        Assert.Equal([NumberOf(0)], (await stream.InvokeAsync(Batch(0, 4))).FailedMessages);
        Assert.Equal("ERROR", (await stream.NextLogLineAsync()).TextAt("level"));

        await S3.PutBucketAsync(Lake);
        await stream.DeliverAsync(Batch(0, 4));
        await AssertIdsAsync(4);
        Assert.Contains(
            "Expected a Kinesis batch",
            (await stream.InvokeAsync((await DropAsync("orders/a", Content.Orders(0))).Notification())).Error
        );
    }

    [Fact]
    public async Task The_sample_event_fits_the_packaged_job()
    {
        var outcome = await Programs.RunAsync(
            Programs.Cli,
            [
                "invoke",
                "stream",
                "--event",
                Programs.Root + "events/kinesis.json",
                "--jobs",
                Programs.Root + "infra/jobs/orders.json",
                "--bucket",
                "lake=lake",
            ],
            new Dictionary<string, string>(Settings)
            {
                ["RAW_BUCKET"] = "raw",
                ["LAKE_BUCKET"] = "lake",
                ["GLUE_DATABASE"] = "gluelet",
            },
            Folder.Path
        );
        Assert.True(outcome.ExitCode == 0, outcome.Errors);
        Assert.Equal(
            ["2001", "2002", "2003"],
            DuckDb.Texts($"SELECT id FROM {DuckDb.Scan(Folder.Path + "lake/orders")} ORDER BY id")
        );
    }

    [Fact]
    public async Task Watch_outlives_a_fault_stops_at_a_signal_and_goes_on_from_there()
    {
        Folder.Write("job.json", Job().ToJsonString());
        await S3.DeleteBucketAsync(Raw);
        foreach (var (signal, firstId) in new[] { ("TERM", 0), ("INT", 4) })
        {
            // A shell's background job, which the tests may be, passes on an ignored SIGINT.
            using var watch = Programs.Start(
                Programs.Python,
                [
                    "-c",
                    "import os, signal, sys; signal.signal(signal.SIGINT, signal.SIG_DFL); "
                        + "os.execv(sys.argv[1], sys.argv[1:])",
                    Programs.Cli,
                    "watch",
                    "job.json",
                    "--interval",
                    "0.1",
                    "--json",
                ],
                Settings,
                Folder.Path
            );
            try
            {
                Assert.StartsWith(
                    "Watching orders",
                    await watch.StandardError.ReadLineAsync().WaitAsync(Programs.Timeout)
                );
                if (firstId == 0)
                {
                    Assert.Contains(
                        "the bucket does not exist",
                        await watch.StandardError.ReadLineAsync().WaitAsync(Programs.Timeout)
                    );
                    await S3.PutBucketAsync(Raw);
                }

                await DropAsync($"orders/{firstId}", Content.Orders(firstId));
                Assert.Equal(
                    4,
                    JsonNode
                        .Parse(await watch.StandardOutput.ReadLineAsync().WaitAsync(Programs.Timeout))
                        .NumberAt("rows")
                );
                await Programs.RunAsync("sh", ["-c", $"kill -{signal} {watch.Id}"]);
                await watch.WaitForExitAsync().WaitAsync(Programs.Timeout);
                Assert.Equal((0, ""), (watch.ExitCode, await watch.StandardOutput.ReadToEndAsync()));
                Assert.Matches("^Stopped[^\n]*\n$", await watch.StandardError.ReadToEndAsync());
            }
            finally
            {
                watch.Kill();
            }
        }

        await AssertIdsAsync(8);
    }

    private static string NumberOf(int id) => $"{BigInteger.Pow(10, 56) + (((BigInteger)id - 5) << 80)}";

    internal static JsonObject Batch(int first, int count) =>
        new()
        {
            ["Records"] = Enumerable
                .Range(first, count)
                .Select(id => new JsonObject
                {
                    ["eventSourceARN"] = Arn,
                    ["eventID"] = $"shardId-000000000000:{NumberOf(id)}",
                    ["kinesis"] = new JsonObject
                    {
                        ["sequenceNumber"] = NumberOf(id),
                        ["data"] = Convert.ToBase64String(
                            new JsonObject { ["id"] = id, ["day"] = $"d{id % 2}" }.ToBytes()
                        ),
                    },
                })
                .ToJsonArray(),
        };

    private JsonNode StreamJob()
    {
        var job = Job();
        job["source"] = new JsonObject
        {
            ["connection_type"] = "kinesis",
            ["connection_options"] = new JsonObject { ["streamARN"] = Arn },
        };
        return job;
    }
}
