using Gluelet.Execution;
using Gluelet.Tables.Writing;
using Gluelet.Types;

namespace Gluelet.Tests.Writing;

public class TableWriterTests
{
    private const string Columns = "id bigint, k int";

    private static readonly WriteLimits s_tiny = new(RowBytes: 20_000, OpenFiles: 2, Threads: 2);

    [Theory]
    [InlineData(1, 20_000)]
    [InlineData(5, 20_000)]
    [InlineData(60, 20_000)]
    [InlineData(60, 100_000)]
    public async Task Under_a_tiny_budget_each_row_lands_once_in_its_partition_and_in_order(int partitions, int budget)
    {
        WatchedStore store = new();
        await using TestTable table = new(["k"], limits: s_tiny with { RowBytes = budget }, store: store);
        Fill(table, 10_000, partitions);

        var files = await table.Writer.CompleteAsync();
        var found = DuckDb
            .Texts($"SELECT filename || ' ' || id FROM {TestTable.Scan(files)}")
            .Select(row => row.Split(' '))
            .ToLookup(row => row[0], row => int.Parse(row[1]));
        Assert.Equal(Enumerable.Range(0, 10_000), found.SelectMany(ids => ids).Order());
        Assert.All(files, file =>
        {
            Assert.Equal(found[file.Path].Order(), found[file.Path]);
            Assert.Equal([file.Folder], found[file.Path].Select(id => $"k={KeyOf(id, partitions)}/").Distinct());
            Assert.Equal((found[file.Path].Count(), new FileInfo(file.Path).Length), (file.Rows, file.Bytes));
        });
        Assert.Equal(table.FilesOnDisk.Order(), files.Select(file => file.Path).Order());
        Assert.Equal(0, store.Open);
        Assert.InRange(store.MostOpen, 1, s_tiny.OpenFiles + (partitions < 60 ? 0 : Concurrently.Requests));
    }

    [Fact]
    public async Task Memory_that_is_reused_during_slow_uploads_mixes_no_rows()
    {
        WatchedStore store = new() { BeforeWrite = _ => Task.Delay(2) };
        await using TestTable table = new(
            ["k"],
            """{"compression": "none"}""",
            s_tiny with
            {
                RowBytes = 8 << 20,
            },
            store
        );
        for (int id = 0; id < 180; id += 3)
            table.Add(
                $"{Columns}, s string",
                Enumerable
                    .Range(id, 3)
                    .Select(i => new object[] { (long)i, i % 3, new string((char)('a' + i % 26), 100_000 + 2500 * i) })
            );

        Assert.Equal(
            ["180 180"],
            DuckDb.Texts(
                "SELECT count(*) || ' ' || count(DISTINCT id) FROM "
                    + $"{TestTable.Scan(await table.Writer.CompleteAsync())} WHERE s = repeat(chr(97 + id::INT % 26), "
                    + "100000 + 2500 * id)"
            )
        );
    }

    [Fact]
    public async Task A_partition_keeps_one_file_of_many_row_groups()
    {
        await using TestTable table = new(options: """{"blockSize": 1200000}""");
        for (int i = 0; i < 5; i++)
            table.Add("s string", [new string('x', 700_000)]);

        Assert.Equal(
            ["2", "2", "1"],
            DuckDb.Texts($"SELECT row_group_num_rows FROM parquet_metadata('{await table.CompleteOneAsync()}')")
        );
    }

    [Theory]
    [InlineData(10_000, 1_000_000)]
    [InlineData(1_000_000, 2000)]
    public async Task A_file_ends_at_its_size_or_its_footers(int fileBytes, int footerBytes)
    {
        await using TestTable table = new(limits: s_tiny with { FileBytes = fileBytes, FooterBytes = footerBytes });
        Fill(table, 10_000, 1);

        var files = await table.Writer.CompleteAsync();
        Assert.InRange(files.Count, 2, 10);
        Assert.Equal(
            ["10000 10000"],
            DuckDb.Texts($"SELECT count(*) || ' ' || count(DISTINCT id) FROM {TestTable.Scan(files)}")
        );
    }

    [Fact]
    public async Task Small_files_upload_side_by_side()
    {
        TaskCompletionSource allOpen = new();
        WatchedStore store = new();
        store.BeforeWrite = _ =>
        {
            if (store.Open == Concurrently.Requests)
                allOpen.TrySetResult();
            return allOpen.Task.WaitAsync(TimeSpan.FromSeconds(30));
        };
        await using TestTable table = new(["k"], store: store);
        table.Add(Columns, Enumerable.Range(0, 100).Select(i => new object[] { (long)i, i }));

        Assert.Equal(100, (await table.Writer.CompleteAsync()).Count);
        Assert.Equal(Concurrently.Requests, store.MostOpen);
    }

    [Fact]
    public async Task After_a_write_the_schema_is_fixed_until_a_reset_which_leaves_nothing()
    {
        WatchedStore store = new();
        await using TestTable table = new(["k"], limits: s_tiny, store: store);
        Fill(table, 10_000, 5);

        Assert.True(table.Writer.TrySetSchema(DdlParser.ParseSchema(Columns)));
        Assert.False(table.Writer.TrySetSchema(DdlParser.ParseSchema($"{Columns}, late int")));
        table.Writer.Reset();
        Assert.Empty(table.FilesOnDisk);
        Assert.Equal(0, store.Open);
        table.Add($"{Columns}, late int", [1L, 2, 3]);
        Assert.Equal(["""{"id":1,"late":3}"""], DuckDb.Rows($"FROM read_parquet('{await table.CompleteOneAsync()}')"));
    }

    [Fact]
    public async Task A_key_that_first_appears_after_a_write_asks_for_a_new_start_and_does_not_fail()
    {
        await using TestTable table = new(["late"], limits: s_tiny);
        Fill(table, 5000, 1);

        Assert.False(table.Writer.TrySetSchema(DdlParser.ParseSchema($"{Columns}, late int")));
        table.Writer.Reset();
        table.Add($"{Columns}, late int", [1L, 2, 3]);
        Assert.Equal("late=3/", Assert.Single(await table.Writer.CompleteAsync()).Folder);
    }

    [Theory]
    [InlineData(100)]
    [InlineData(10_000)]
    public async Task A_failed_upload_fails_the_conversion_and_leaves_none_open(int rows)
    {
        WatchedStore store = new()
        {
            BeforeWrite = path =>
                path.EndsWith("/1.tmp", StringComparison.Ordinal)
                    ? throw new IOException("disk full")
                    : Task.CompletedTask,
        };
        await using (TestTable table = new(["k"], limits: s_tiny, store: store))
        {
            var failure = await Assert.ThrowsAsync<IOException>(() =>
            {
                Fill(table, rows, 5);
                return table.Writer.CompleteAsync();
            });
            Assert.Equal("disk full", failure.Message);
        }

        Assert.Equal(0, store.Open);
    }

    [Fact]
    public async Task A_cancelled_writer_completes_nothing()
    {
        using CancellationTokenSource cancel = new();
        await using TestTable table = new(cancel: cancel.Token);
        Fill(table, 10, 1);
        await cancel.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(table.Writer.CompleteAsync);
        Assert.Empty(table.FilesOnDisk);
    }

    [Fact]
    public async Task No_rows_give_no_files()
    {
        await using TestTable table = new(["k"]);
        table.Add(Columns);

        Assert.Empty(await table.Writer.CompleteAsync());
        Assert.Empty(table.FilesOnDisk);
    }

    /// <summary>Skewed, so that large and small partitions meet.</summary>
    private static int KeyOf(int id, int partitions) => id % 2 == 0 ? 0 : id / 2 % partitions;

    private static void Fill(TestTable table, int rows, int partitions)
    {
        foreach (int[] ids in Enumerable.Range(0, rows).Chunk(500))
            table.Add(Columns, ids.Select(id => new object[] { (long)id, KeyOf(id, partitions) }));
    }
}
