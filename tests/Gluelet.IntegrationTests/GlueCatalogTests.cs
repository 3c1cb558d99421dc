using Gluelet.Aws;
using Gluelet.Aws.Glue;
using Gluelet.Catalogs;

namespace Gluelet.IntegrationTests;

public sealed class GlueCatalogTests(Emulators emulators) : CloudTest(emulators)
{
    private GlueCatalog Catalog => field ??= new(new(JsonService.Glue, Account));

    private TableName Name => new(Database, "orders");

    [Fact]
    public async Task A_table_is_created_once_with_its_database()
    {
        Assert.Null(await Catalog.GetTableAsync(Name, default));
        Assert.True(await Catalog.TryCreateTableAsync(Name, Table("first"), default));
        Assert.False(await Catalog.TryCreateTableAsync(Name, Table("second"), default));
        Assert.Equal("first", (await TableAsync()).TextAt("Description"));
    }

    [Fact]
    public async Task An_update_holds_only_for_the_expected_version_and_archives_nothing()
    {
        Assert.False(await Catalog.TryUpdateTableAsync(Name, Table("early"), "1", default));
        await Catalog.TryCreateTableAsync(Name, Table("first"), default);
        var version = (await Catalog.GetTableAsync(Name, default)).TextAt("VersionId");
        Assert.True(await Catalog.TryUpdateTableAsync(Name, Table("second"), version, default));
        Assert.False(await Catalog.TryUpdateTableAsync(Name, Table("stale"), version, default));
        Assert.Equal("second", (await TableAsync()).TextAt("Description"));
        Assert.True((bool)Aws.Requests.Last().Json["SkipArchive"]);
    }

    [Fact]
    public async Task Partitions_keep_to_the_batch_limits_and_pages()
    {
        await Catalog.TryCreateTableAsync(Name, Table(), default);
        Assert.Equal(30, await Catalog.CreatePartitionsAsync(Name, Partitions(0, 30, "old"), default));
        Assert.Equal(200, await Catalog.CreatePartitionsAsync(Name, Partitions(0, 230, "old"), default));
        await Catalog.UpdatePartitionsAsync(Name, Partitions(100, 140, "new"), default);
        await Catalog.DeletePartitionsAsync(Name, [.. Enumerable.Range(-5, 65).Select(i => new[] { $"{i}" })], default);

        var found = await Catalog
            .ListPartitionsAsync(Name, default)
            .Select(partition => $"{partition["Values"][0]} {partition.TextAt("Parameters", "age")}")
            .ToListAsync();
        Assert.Equal(Enumerable.Range(60, 170).Select(i => $"{i} {(i < 100 ? "old" : "new")}").Order(), found.Order());
    }

    [Fact]
    public async Task An_item_that_fails_inside_a_batch_is_sent_again_or_named()
    {
        static Reply Failed(string code) =>
            Reply.Of(
                200,
                $$$"""{"Errors":[{"PartitionValues":["1"],"ErrorDetail":{"ErrorCode":"{{{code}}}","ErrorMessage":"No"}}]}"""
            );
        await Catalog.TryCreateTableAsync(Name, Table(), default);

        Aws.Refuse(_ => true, Failed("InternalServiceException"), times: 1);
        Assert.Equal(3, await Catalog.CreatePartitionsAsync(Name, Partitions(0, 3), default));
        Assert.Equal(["1"], Aws.Requests.Last().Json.ItemsAt("PartitionInputList").Single().TextsAt("Values"));

        Aws.Refuse(_ => true, Failed("ResourceNumberLimitExceededException"));
        var refused = await Assert.ThrowsAsync<GlueletException>(() =>
            Catalog.CreatePartitionsAsync(Name, Partitions(0, 3), default)
        );
        Assert.Contains("ResourceNumberLimitExceededException: partition 1", refused.Message);
    }

    [Fact]
    public async Task Throttling_server_faults_and_lost_replies_are_retried()
    {
        await Catalog.TryCreateTableAsync(Name, Table("kept"), default);
        foreach (
            var fault in new[]
            {
                Reply.GlueError("ThrottlingException"),
                Reply.Of(502, "<html>Bad gateway</html>"),
                Reply.Of(200, "{}") with
                {
                    CutAfter = 1,
                },
            }
        )
        {
            Aws.Refuse(_ => true, fault, times: 2);
            Assert.Equal("kept", (await Catalog.GetTableAsync(Name, default)).TextAt("Description"));
        }
    }

    [Fact]
    public async Task Denied_access_names_the_table_and_the_action()
    {
        Aws.Refuse(_ => true, Reply.GlueError("AccessDeniedException"));
        var message = (await Assert.ThrowsAsync<GlueletException>(() => Catalog.GetTableAsync(Name, default))).Message;
        Assert.Contains($"{Database}.orders", message);
        Assert.Contains("Allow glue:GetTable", message);
        Assert.Single(Aws.Requests);
    }

    private static JsonObject Table(string description = "") =>
        JsonText.ParseObject(
            $$$"""
            {"Name":"orders","Description":"{{{description}}}","PartitionKeys":[{"Name":"day","Type":"string"}],"StorageDescriptor":{"Columns":[{"Name":"id","Type":"bigint"}]}}
            """
        );

    private static JsonObject[] Partitions(int first, int count, string age = "") =>
        [
            .. Enumerable
                .Range(first, count)
                .Select(i =>
                    JsonText.ParseObject(
                        $$$"""{"Values":["{{{i}}}"],"StorageDescriptor":{},"Parameters":{"age":"{{{age}}}"}}"""
                    )
                ),
        ];
}
