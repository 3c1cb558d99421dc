namespace Gluelet.IntegrationTests;

public sealed class SqlTests(Emulators emulators) : CloudTest(emulators)
{
    [Fact]
    public async Task A_sql_step_runs_in_the_function_and_leaves_no_temporary_file()
    {
        var job = Job();
        job["transforms"] = JsonNode.Parse(
            """[{"type": "sql", "query": "SELECT DISTINCT id // 2 AS id, strftime(to_timestamp(0), '%Y-%m-%d') AS day FROM input"}]"""
        );
        var temporary = Directory.CreateDirectory(Folder.Path + "tmp").FullName;
        var ingest = StartWith(
            new(Settings)
            {
                ["_HANDLER"] = "ingest",
                ["GLUELET_JOBS"] = Folder.Write("orders.json", job.ToJsonString()),
                ["TMPDIR"] = temporary,
            }
        );

        await ingest.DeliverAsync((await DropAsync("orders/a", Content.Orders(0))).Notification());
        await ingest.DeliverAsync((await DropAsync("orders/b", Content.Orders(4))).Notification());

        await AssertIdsAsync(4);
        Assert.Equal(["""{"day":"1970-01-01"}"""], await QueryAsync("SELECT DISTINCT day FROM t"));
        Assert.Empty(Directory.GetFileSystemEntries(temporary, "gluelet-*"));
    }

    [Fact]
    public async Task A_query_on_a_glue_table_fetches_only_its_partition()
    {
        await Start("ingest").DeliverAsync((await DropAsync("orders/a", Content.Orders(0))).Notification());
        var before = Aws.Requests.Count;

        var run = await Programs.RunAsync(
            Programs.Cli,
            ["sql", $"SELECT count(id) AS n FROM {Database}.orders WHERE day = '2026-03-02'", "--json"],
            Settings,
            Folder.Path
        );

        Assert.Equal(new(0, "{\"n\":2}\n", ""), run);
        var requests = Aws.Requests.Skip(before).Select(request => request.Target).ToList();
        Assert.Contains(requests, request => request.Contains("2026-03-02"));
        Assert.DoesNotContain(requests, request => request.Contains("2026-03-01"));
    }

    [Fact]
    public async Task Parquet_objects_on_s3_are_a_source()
    {
        DuckDb.Texts($"COPY (SELECT i AS id, 'a' AS day FROM range(5) t(i)) TO '{Folder.Path}a.parquet'");
        var job = Job();
        job["source"]["format"] = "parquet";

        await Start("ingest", job)
            .DeliverAsync(
                (
                    await DropAsync("orders/it's [a]*.parquet", await File.ReadAllBytesAsync(Folder.Path + "a.parquet"))
                ).Notification()
            );

        await AssertIdsAsync(5);
    }
}
