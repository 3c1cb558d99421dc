using System.Text.Json.Nodes;

namespace Gluelet.Tests.Sources;

public sealed class TableCommandTests : SourceBench
{
    private const string Source = "'connection_options': {'path': 'in'}",
        Named = "'database': 'shop', 'table_name': 'orders', 'partitionKeys': ['day']";
    private const string External = Named + ", 'connection_options': {'path': 'out'}",
        Warehouse = "gluelet-warehouse/shop.db/orders";

    public TableCommandTests() => Folder.Write("in/a.json", """{"id":1,"old":true,"day":"a"} {"id":2,"day":"b"}""");

    [Theory]
    [InlineData("append")]
    [InlineData("overwrite")]
    public async Task Dropping_a_managed_table_deletes_its_data_and_its_bookmark(string mode)
    {
        Succeeds(await RunAsync(Source, $"{Named}, 'mode': '{mode}'"));
        Assert.Equal(
            $"shop.orders  managed   parquet  {Folder.Path}{Warehouse}/",
            Succeeds(await CallAsync("table", "list")).Output.Trim()
        );

        Assert.Equal(2, (await TableAsync("drop")).NumberAt("deletedFiles"));
        Assert.False(Directory.Exists(Folder.Path + Warehouse));
        Fails(await CallAsync("table", "describe", "shop.orders"), 2, "shop.orders is not in the local catalog");
        Succeeds(await CallAsync("table", "drop", "shop.orders", "--if-exists"));

        Succeeds(await RunAsync(Source, Named));
        Assert.Equal("{'id':1} {'id':2}", Rows("id", Warehouse));
    }

    [Fact]
    public async Task A_drop_does_not_follow_a_link()
    {
        Succeeds(await RunAsync(Source, Named));
        Directory.CreateSymbolicLink($"{Folder.Path}{Warehouse}/day=c", Folder.Path + "in");
        await TableAsync("drop");
        Assert.True(File.Exists(Folder.Path + "in/a.json"));
    }

    [Fact]
    public async Task A_managed_table_that_was_moved_keeps_its_files()
    {
        Succeeds(await RunAsync(Source, Named));
        Directory.Move(Folder.Path + Warehouse, Folder.Path + "out");
        Assert.Equal(
            2,
            (await TableAsync("set-location", Folder.Path + "out", "--with-partitions")).NumberAt("partitionsMoved")
        );
        Assert.Equal(["out/day=a/", "out/day=b/"], await PartitionsAsync());
        await TableAsync("drop");
        Assert.Equal("{'id':1} {'id':2}", Rows("id"));
    }

    [Fact]
    public async Task A_managed_table_that_shares_its_folder_keeps_its_files_and_is_not_made_again_over_them()
    {
        Succeeds(await RunAsync(Source, Named));
        await Catalog.TryCreateTableAsync(
            new("other", "part"),
            Json($"{{'StorageDescriptor': {{'Location': '{Folder.Path}{Warehouse}/day=a'}}}}"),
            default
        );
        Assert.Equal("the table other.part uses its location too", (await TableAsync("drop")).TextAt("keptBecause"));
        Assert.Equal("{'id':1} {'id':2}", Rows("id", Warehouse));
        Fails(await RunAsync(Source, Named), 2, "holds files already");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_dropped_external_table_keeps_its_files_and_comes_back_whole(bool byEvent)
    {
        Succeeds(await RunAsync(Source, External));
        await TableAsync("drop");
        if (byEvent)
            await IngestAsync(JobFileOf(Source, External), Folder.Write("in/b.json", """{"day":"a"}"""));
        else
            Assert.Contains("registered again", Succeeds(await RunAsync(Source, External)).Error);

        Assert.Equal(
            """[{"name":"id","type":"bigint"},{"name":"old","type":"boolean"}]""",
            (await TableAsync("describe"))["columns"].ToJsonString()
        );
        Assert.Equal(["out/day=a/", "out/day=b/"], await PartitionsAsync());
        Assert.Equal("{'n':2}", Rows("count(id) n"));
        Assert.Empty(Succeeds(await RunAsync(Source, External)).Error);
    }

    [Fact]
    public async Task A_table_that_another_tool_dropped_stops_its_job()
    {
        Succeeds(await RunAsync(Source, External));
        await Catalog.DeleteTableAsync(new("shop", "orders"), default);
        Fails(await RunAsync(Source, External), 1, "shop.orders is no longer in the catalog");
        Succeeds(await RunAsync(Source, External + ", 'mode': 'overwrite'"));
        Assert.Equal(["out/day=a/", "out/day=b/"], await PartitionsAsync());
    }

    [Fact]
    public async Task Repair_adds_the_folders_that_fit()
    {
        Succeeds(await RunAsync(Source, External));
        foreach (string file in (string[])["day=c%2Fd/below/x", "day=e/_SUCCESS", "month=1/x"])
            Folder.Write("out/" + file, "x");
        JsonNode repaired = await TableAsync("repair");
        Assert.Equal(
            (1, Folder.Path + "out/month=1/"),
            (repaired.NumberAt("added"), repaired.TextsAt("passedOver").Single())
        );
        Assert.Equal(
            ["a", "b", "c/d"],
            (await TableAsync("describe", "--partitions"))
                .ItemsAt("partitions")
                .Select(partition => partition.TextsAt("values").Single())
        );
        Assert.Equal(0, (await TableAsync("repair")).NumberAt("added"));
    }

    private async Task<JsonNode> TableAsync(string verb, params string[] more) =>
        JsonNode.Parse(Succeeds(await CallAsync(["table", verb, "shop.orders", .. more, "--json"])).Output);

    private async Task<IEnumerable<string>> PartitionsAsync() =>
        (await TableAsync("describe", "--partitions"))
            .ItemsAt("partitions")
            .Select(partition => partition.TextAt("location")[Folder.Path.Length..]);
}
