using Gluelet.Columns;

namespace Gluelet.IntegrationTests;

public sealed class BackfillTests(Emulators emulators) : CloudTest(emulators)
{
    [Fact]
    public async Task Several_processes_with_overlapping_batches_add_each_row_once()
    {
        var drops = await Task.WhenAll(
            Enumerable.Range(0, 12).Select(i => DropAsync($"orders/a b+{i}%20", Content.Orders(4 * i)))
        );
        var folder = await DropAsync("orders/empty/", []);
        await Start("ingest").DeliverAsync(drops[0].Notification());

        await Task.WhenAll(
            Enumerable
                .Range(0, 4)
                .Select(n => (Sandbox: Start("backfill"), Batch: Batch([folder, .. drops.Skip(2 * n).Take(6)])))
                .ToList()
                .Select(async worker =>
                {
                    // As the state machine does.
                    for (var attempt = 0; !(await worker.Sandbox.InvokeAsync(worker.Batch)).Succeeded; attempt++)
                        Assert.True(attempt < 4);
                })
        );

        await AssertIdsAsync(48);
        Assert.Equal(0, (await Start("schedule").DeliverAsync(Events.Scheduled)).NumberAt("objects"));
    }

    [Fact]
    public async Task A_bad_object_fails_its_batch_by_name_and_the_rest_is_committed()
    {
        var backfill = Start("backfill", Job(), Job("other"));
        var batch = Batch(
            [await DropAsync("orders/a", Content.Orders(0)), await DropAsync("orders/b", Content.Lines("no JSON"))],
            job: "orders"
        );

        Assert.Contains($"s3://{Raw}/orders/b", (await backfill.InvokeAsync(batch)).Error);
        Assert.False((await backfill.InvokeAsync(batch)).Succeeded);
        Assert.Contains("BatchInput", (await backfill.InvokeAsync("""{"Items":[]}""")).Error);
        await AssertIdsAsync(4);
        Assert.Null(await TableAsync("other"));
    }

    [Fact]
    public async Task The_state_machine_is_valid()
    {
        var definition = File.ReadAllText(Programs.Root + "infra/backfill.asl.json").Replace("${Partition}", "aws");
        var outcome = await Programs.RunAsync(
            "npx",
            ["--yes", "asl-validator@4.0.0", "--json-path", Folder.Write("definition.json", definition)]
        );
        Assert.True(outcome.ExitCode == 0, outcome.Output + outcome.Errors);
    }

    private JsonObject Batch(Drop[] drops, string job = "") =>
        new()
        {
            ["BatchInput"] = new JsonObject { ["bucket"] = Raw, ["job"] = job },
            ["Items"] = drops
                .Select(drop => new JsonObject
                {
                    ["Etag"] = $"\"{drop.ETag}\"",
                    ["Key"] = drop.Key,
                    ["LastModified"] = 1772323200,
                    ["Size"] = drop.Size,
                    ["StorageClass"] = "STANDARD",
                })
                .ToJsonArray(),
        };
}
