namespace Gluelet.IntegrationTests;

public sealed class TableTests(Emulators emulators) : CloudTest(emulators)
{
    [Fact]
    public async Task A_managed_table_lives_under_its_database_and_goes_with_its_files()
    {
        await DropAsync("orders/a", Content.Orders(0));
        var job = Job();
        job["target"]["connection_options"].AsObject().Remove("path");
        Folder.Write("job.json", job.ToJsonString());
        Assert.Contains("has no location on S3 (LocationUri)", (await CallAsync("run", "job.json")).Errors);

        await Aws.CallGlueAsync(
            "CreateDatabase",
            new JsonObject
            {
                ["DatabaseInput"] = new JsonObject { ["Name"] = Database, ["LocationUri"] = $"s3://{Lake}/db" },
            }
        );
        await S3.PutObjectAsync(
            new()
            {
                BucketName = Lake,
                Key = "db/orders-old/x",
                ContentBody = "x",
                UseChunkEncoding = false,
            }
        );
        Assert.Equal("", (await CallAsync("run", "job.json")).Errors);
        await AssertIdsAsync(4);
        Assert.Equal(
            $"{Database}.orders  managed   parquet  s3://{Lake}/db/orders/\n",
            (await CallAsync("table", "list", Database, "--catalog", "glue")).Output
        );

        Assert.Equal("", (await CallAsync("table", "drop", $"{Database}.orders", "--catalog", "glue")).Errors);
        Assert.Null(await TableAsync());
        Assert.Equal(["db/orders-old/x"], await KeysAsync(Lake));
    }

    [Fact]
    public async Task Events_and_schedules_read_a_Glue_table_once()
    {
        var copy = Job();
        copy["source"] = new JsonObject { ["database"] = Database, ["table_name"] = "raw" };
        Sandbox ingest = Start("ingest", copy),
            schedule = Start("schedule", copy);
        await Aws.CallGlueAsync(
            "CreateDatabase",
            new JsonObject { ["DatabaseInput"] = new JsonObject { ["Name"] = Database } }
        );
        await Aws.CallGlueAsync(
            "CreateTable",
            JsonNode.Parse(
                $$"""
                { "DatabaseName": "{{Database}}", "TableInput": {
                  "Name": "raw", "Parameters": { "classification": "json" }, "PartitionKeys": [{ "Name": "shop", "Type": "int" }],
                  "StorageDescriptor": { "Location": "s3://{{Raw}}/orders", "Columns": [{ "Name": "id", "Type": "int" }, { "Name": "day", "Type": "string" }] } } }
                """
            )
        );

        await ingest.DeliverAsync((await DropAsync("orders/shop=1/a", Content.Orders(0))).Notification());
        await DropAsync("orders/shop=2/a", Content.Orders(4));
        Assert.Equal(
            $"Added 2 partitions to {Database}.raw.\n",
            (await CallAsync("table", "repair", $"{Database}.raw", "--catalog", "glue")).Output
        );
        Assert.Equal(1, (await schedule.DeliverAsync(Events.Scheduled)).NumberAt("objects"));

        Assert.Equal(
            ["""{"shop":1,"n":4}""", """{"shop":2,"n":4}"""],
            await QueryAsync("SELECT shop, count(*) n FROM t GROUP BY shop ORDER BY shop")
        );
    }

    private Task<Outcome> CallAsync(params string[] arguments) =>
        Programs.RunAsync(Programs.Cli, arguments, Settings, Folder.Path);
}
