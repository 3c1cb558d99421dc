namespace Gluelet.IntegrationTests;

public sealed class CompactTests(Emulators emulators) : CloudTest(emulators)
{
    [Fact]
    public async Task The_function_merges_each_partition_and_an_old_event_still_adds_nothing()
    {
        Sandbox ingest = Start("ingest"),
            compact = Start("compact");
        Drop[] drops = await Task.WhenAll(
            Enumerable.Range(0, 3).Select(part => DropAsync($"orders/{part}", Content.Orders(4 * part)))
        );
        foreach (var drop in drops)
            await ingest.DeliverAsync(drop.Notification());
        var before = await DataFilesAsync();

        var table = Assert.Single((await compact.DeliverAsync(Events.Scheduled)).ItemsAt("compacted"));
        Assert.Equal((before.Count, 12), (table.NumberAt("filesRemoved"), table.NumberAt("rows")));
        Assert.Equal(
            before.Select(Path.GetDirectoryName).Distinct(),
            (await DataFilesAsync()).Select(Path.GetDirectoryName)
        );

        var again = await compact.DeliverAsync(JsonNode.Parse(File.ReadAllText(Programs.Root + "events/compact.json")));
        Assert.Equal(0, Assert.Single(again.ItemsAt("compacted")).NumberAt("filesRemoved"));
        Assert.Equal(1, (await ingest.DeliverAsync(drops[0].Notification())).NumberAt("skipped"));
        Assert.Contains("Did you mean 'orders'?", (await compact.InvokeAsync("""{"job":"ordres"}""")).Error);
        await AssertIdsAsync(12);
    }

    private async Task<List<string>> DataFilesAsync() => await KeysAsync(Lake, "orders/day=");
}
