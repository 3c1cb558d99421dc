using System.IO.Compression;
using Amazon.S3;

namespace Gluelet.IntegrationTests;

public sealed class IngestTests(Emulators emulators) : CloudTest(emulators)
{
    [Fact]
    public async Task Every_trigger_delivers_its_object_once()
    {
        var ingest = Start("ingest");
        JsonNode[] events =
        [
            (await DropAsync("orders/3월 a+b=c%.json", Content.Orders(0))).Notification(),
            Events.Sqs(
                (await DropAsync("orders/x/b.json.gz", Content.Gzip(Content.Orders(4)))).Notification(),
                Events.Test
            ),
            Events.Sns((await DropAsync("orders/c d", Content.Orders(8))).Notification()),
            Events.Sqs(Events.SnsEnvelope((await DropAsync("orders/e f", Content.Orders(12))).Notification())),
            (await DropAsync("orders/g+h i", Content.Orders(16))).EventBridge(encoded: true),
            Events.Sqs((await DropAsync("orders/j+k%41", Content.Orders(20))).EventBridge(encoded: false)),
        ];
        foreach (var received in events.Concat(events))
            await ingest.DeliverAsync(received);

        await AssertIdsAsync(24);
        var table = await TableAsync();
        Assert.Equal(
            ("EXTERNAL_TABLE", "parquet"),
            (table.TextAt("TableType"), table.TextAt("Parameters", "classification"))
        );
        Assert.Equal("""[{"Name":"id","Type":"bigint"}]""", table.At("StorageDescriptor", "Columns").ToJsonString());
        Assert.Equal(
            ["""{"day":"2026-03-01","n":12}""", """{"day":"2026-03-02","n":12}"""],
            await QueryAsync("SELECT day, count(*) n FROM t GROUP BY day ORDER BY day")
        );
    }

    [Fact]
    public async Task An_event_that_brings_no_data_succeeds_without_a_request()
    {
        var ingest = Start("ingest");
        var drop = await DropAsync("orders/a", Content.Orders(0));
        JsonNode[] events =
        [
            Events.Test,
            Events.Sns(Events.Test),
            drop.Notification("ObjectRemoved:Delete"),
            drop.EventBridge(true, "Object Deleted"),
            (drop with { Key = "orders/folder/" }).Notification(),
            (drop with { Key = "orders/_SUCCESS" }).Notification(),
            (drop with { Key = "other/a+b" }).EventBridge(false),
        ];
        foreach (var received in events)
            await ingest.DeliverAsync(received);
        Assert.Empty(Aws.Requests);
    }

    [Fact]
    public async Task A_batch_is_one_commit_and_reads_each_object_with_one_request()
    {
        List<JsonNode> messages = [];
        for (var i = 0; i < 5; i++)
            messages.Add((await DropAsync($"orders/{i}", Content.Orders(i * 4))).Notification());
        await Start("ingest").DeliverAsync(Events.Sqs([.. messages, messages[0]]));

        await AssertIdsAsync(20);
        Assert.Equal(2, (await KeysAsync(Lake, "orders/day=")).Count);
        Assert.Equal(
            Enumerable.Repeat("GET", 5),
            Aws.Requests.Where(request => request.Target.Contains(Raw)).Select(request => request.Method)
        );
    }

    [Fact]
    public async Task Only_the_bad_messages_of_a_batch_fail()
    {
        var ingest = Start("ingest");
        var answer = await ingest.InvokeAsync(
            Events.Sqs(
                (await DropAsync("orders/a", Content.Orders(0))).Notification(),
                (await DropAsync("orders/cut.gz", Content.Gzip(Content.Orders(100, 5000))[..^900])).Notification(),
                "not JSON",
                (await DropAsync("orders/cold", Content.Orders(100), S3StorageClass.Glacier)).Notification(),
                (await DropAsync("orders/b", Content.Orders(4))).Notification()
            )
        );

        Assert.Equal(["m1", "m2", "m3"], answer.FailedMessages);
        await AssertIdsAsync(8);
        var errors = (await ingest.NextLogLineAsync()).TextsAt("errors");
        foreach (
            var subject in new[]
            {
                $"s3://{Raw}/orders/cut.gz",
                "message m2",
                $"s3://{Raw}/orders/cold: it is archived",
            }
        )
            Assert.Single(errors, error => error.Contains(subject));
    }

    [Fact]
    public async Task A_zip_archive_is_read_from_S3_and_a_cut_one_adds_nothing()
    {
        MemoryStream stored = new();
        using (ZipArchive zip = new(stored, ZipArchiveMode.Create, leaveOpen: true))
        {
            foreach (int first in new[] { 0, 30_000 })
            {
                using var entry = zip.CreateEntry($"{first}.json", CompressionLevel.NoCompression).Open();
                entry.Write(Content.Orders(first, 30_000));
            }
        }

        var ingest = Start("ingest");
        var answer = await ingest.InvokeAsync(
            (await DropAsync("orders/cut.zip", stored.ToArray()[..^30])).Notification()
        );
        await ingest.DeliverAsync((await DropAsync("orders/whole.zip", stored.ToArray())).Notification());

        Assert.Contains("orders/cut.zip", answer.Error);
        await AssertIdsAsync(60_000);
    }

    [Fact]
    public async Task A_broken_object_fails_the_invocation_by_name_and_leaves_no_rows()
    {
        var answer = await Start("ingest")
            .InvokeAsync(
                (await DropAsync("orders/cut.gz", Content.Gzip(Content.Orders(0, 5000))[..^900])).Notification()
            );
        Assert.Contains($"s3://{Raw}/orders/cut.gz", answer.Error);
        Assert.DoesNotContain(await KeysAsync(Lake), key =>
            key.EndsWith(".parquet", StringComparison.Ordinal) || key.EndsWith(".tmp", StringComparison.Ordinal)
        );
        Assert.Null(await TableAsync());
    }

    [Fact]
    public async Task A_job_that_fails_does_not_stop_the_others_and_a_retry_doubles_nothing()
    {
        var ingest = Start("ingest", Job("first"), Job("second"));
        var received = (await DropAsync("orders/a", Content.Orders(0))).Notification();
        Aws.Refuse(request => request.Target.Contains($"{Lake}/first/"), Reply.S3Error(403, "AccessDenied"));
        Assert.StartsWith($"job first: s3://{Lake}/first/", (await ingest.InvokeAsync(received)).Error);
        await AssertIdsAsync(4, "second");

        Aws.Intercept = (_, pass) => pass();
        await ingest.DeliverAsync(received);
        await AssertIdsAsync(4, "first");
        await AssertIdsAsync(4, "second");
    }

    [Fact]
    public async Task An_object_that_was_replaced_or_deleted_is_not_retried()
    {
        var ingest = Start("ingest");
        Drop replaced = await DropAsync("orders/a", Content.Orders(50)),
            deleted = await DropAsync("orders/b+c", Content.Orders(60));
        var successor = await DropAsync("orders/a", Content.Orders(0));
        await S3.DeleteObjectAsync(Raw, deleted.Key);
        foreach (
            var received in new[]
            {
                replaced.Notification(),
                deleted.Notification(),
                deleted.EventBridge(false),
                successor.Notification(),
            }
        )
            await ingest.DeliverAsync(received);
        await AssertIdsAsync(4);
    }

    [Fact]
    public async Task A_versioned_bucket_yields_each_version()
    {
        await KeepVersionsAsync();
        Drop first = await DropAsync("orders/a+b", Content.Orders(0)),
            second = await DropAsync("orders/a+b", Content.Orders(4));
        await DropAsync("orders/a+b", Content.Orders(50));
        await Start("ingest").DeliverAsync(Events.Sqs(first.Notification(), second.EventBridge(encoded: false)));
        await AssertIdsAsync(8);
    }

    [Fact]
    public async Task A_job_that_filters_by_time_goes_by_the_object_and_not_by_the_event()
    {
        var job = Job();
        job["source"]["connection_options"]["modifiedAfter"] = $"{DateTime.UtcNow.AddDays(-1):s}";
        var received = (await DropAsync("orders/a", Content.Orders(0))).Notification();
        received["Records"][0]["eventTime"] = "2000-01-01T00:00:00.000Z";
        await Start("ingest", job).DeliverAsync(received);
        await AssertIdsAsync(4);
    }

    [Fact]
    public async Task A_large_object_is_read_in_ranges_and_written_in_parts_despite_faults()
    {
        const int Rows = 20_000;
        var noise = Content.Noise(Rows * 750);
        var drop = await DropAsync(
            "orders/large",
            Content.Lines(
                Enumerable
                    .Range(0, Rows)
                    .Select(id =>
                        $$"""{"id":{{id}},"day":"d","text":"{{Convert.ToBase64String(noise, id * 750, 750)}}"}"""
                    )
            )
        );
        Aws.CutReply(request => request.Header("Range") is not null, afterBytes: 1_000_000, times: 2);
        await Start("ingest").DeliverAsync(drop.Notification());

        Assert.Contains(Aws.Requests, request => request.Target.Contains("partNumber=2"));
        var digest = Convert.ToHexStringLower(
            System.Security.Cryptography.SHA256.HashData(
                System.Text.Encoding.ASCII.GetBytes(Convert.ToBase64String(noise))
            )
        );
        Assert.Equal(
            [$$"""{"n":{{Rows}},"digest":"{{digest}}"}"""],
            await QueryAsync("SELECT count(*) n, sha256(string_agg(text, '' ORDER BY id)) digest FROM t")
        );
    }

    [Fact]
    public async Task Throttling_and_lost_replies_neither_lose_nor_double_a_row()
    {
        var ingest = Start("ingest");
        var (dice, requests) = (new Random(1).GetItems([0, 1, 2, 3, 4, 5, 6, 7], 1000), 0);
        Aws.Intercept = async (request, pass) =>
            dice[Interlocked.Increment(ref requests)] switch
            {
                0 => request.GlueCall is null ? Reply.S3Error(503, "SlowDown") : Reply.GlueError("ThrottlingException"),
                1 => await pass() with { CutAfter = 0 },
                _ => await pass(),
            };
        for (var i = 0; i < 8; i += 2)
            await ingest.DeliverAsync(
                Events.Sqs(
                    (await DropAsync($"orders/{i}", Content.Orders(i * 4))).Notification(),
                    (await DropAsync($"orders/{i + 1}", Content.Orders(i * 4 + 4))).Notification()
                )
            );
        await AssertIdsAsync(32);
    }

    [Fact]
    public async Task Many_partitions_with_odd_values_are_all_registered()
    {
        await Start("ingest")
            .DeliverAsync(
                (
                    await DropAsync(
                        "orders/a",
                        Content.Lines(
                            Enumerable.Range(0, 101).Select(id => $$"""{"id":{{id}},"day":"../a b+%/{{id}}"}""")
                        )
                    )
                ).Notification()
            );
        Assert.Equal(["""{"n":101}"""], await QueryAsync("SELECT count(*) n FROM t WHERE day = '../a b+%/' || id"));
    }
}
