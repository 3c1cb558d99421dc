using Gluelet.Storage;

namespace Gluelet.Tests.Databases;

public class DatabaseSourceTests : SqliteBench
{
    private string Ids => string.Join(' ', DuckDb.Texts($"SELECT id FROM {DuckDb.Scan(Out)} ORDER BY id"));

    [Theory]
    [InlineData("{}")]
    [InlineData("""{"format": "delta"}""")]
    public async Task An_integer_primary_key_is_followed_by_default(string target)
    {
        Sql("CREATE TABLE orders (id INTEGER PRIMARY KEY)");
        foreach (
            string insert in (string[])
                [
                    "SELECT 1",
                    "INSERT INTO orders VALUES (-5), (2), (3)",
                    "SELECT 1",
                    "INSERT INTO orders VALUES (9007199254740993)",
                ]
        )
        {
            Sql(insert);
            Succeeds(await RunAsync(Database("""{"rowsPerCommit": 2}"""), target));
        }

        Assert.Equal("-5 2 3 9007199254740993", Ids);
        Assert.Equal(3, DuckDb.DataFiles(Out).Length);
    }

    [Fact]
    public async Task Several_keys_compare_as_a_tuple_in_either_order()
    {
        string source = Database("""{"jobBookmarkKeys": ["name", "ID"], "jobBookmarkKeysSortOrder": "desc"}""");
        Sql("CREATE TABLE orders (id INT, name TEXT); INSERT INTO orders VALUES (5, 'z'), (3, 'o''clock')");
        Succeeds(await RunAsync(source));
        Sql("INSERT INTO orders VALUES (2, 'o''clock'), (9, 'a')");
        Succeeds(await RunAsync(source));
        Assert.Equal("2 3 5 9", Ids);
        Assert.Contains("the job now has others", (await RunAsync(Database("""{"jobBookmarkKeys": ["id"]}"""))).Error);
    }

    [Fact]
    public async Task Rows_without_a_key_are_read_once_and_null_keys_stop_the_job()
    {
        Sql("CREATE TABLE orders (id INT); INSERT INTO orders VALUES (1), (NULL)");
        Assert.Contains(
            "jobBookmarkKeys are null",
            (await RunAsync(Database("""{"jobBookmarkKeys": ["id"]}"""))).Error
        );
        Succeeds(await RunAsync(Database()));
        Assert.Contains("was read once", (await RunAsync(Database())).Error);
        Assert.Equal("1 ", Ids);
    }

    [Fact]
    public async Task Keys_that_start_again_are_noticed_and_an_overwrite_sets_the_cursor_anew()
    {
        Sql("CREATE TABLE orders (id INTEGER PRIMARY KEY); INSERT INTO orders VALUES (7)");
        Succeeds(await RunAsync(Database()));
        Sql("DELETE FROM orders; INSERT INTO orders VALUES (1)");
        Assert.Contains("comes before the bookmark", (await RunAsync(Database())).Error);

        Succeeds(await RunAsync(Database(), """{"mode": "overwrite"}"""));
        Sql("INSERT INTO orders VALUES (2)");
        Succeeds(await RunAsync(Database()));
        Assert.Equal("1 2", Ids);
    }

    [Theory]
    [InlineData("append")]
    [InlineData("overwrite")]
    public async Task A_lost_cursor_is_an_error(string mode)
    {
        Sql("CREATE TABLE orders (id INTEGER PRIMARY KEY); INSERT INTO orders VALUES (1)");
        Succeeds(await RunAsync(Database(), $$"""{"mode": "{{mode}}"}"""));
        Directory.Delete(Out + "_gluelet/positions", recursive: true);
        Assert.Contains("a part of the bookmark is lost", (await RunAsync(Database())).Error);
        Assert.Equal("1", Ids);
    }

    [Fact]
    public async Task A_run_that_dies_at_any_write_or_is_overtaken_there_doubles_no_row()
    {
        Sql("CREATE TABLE orders (id INTEGER PRIMARY KEY)");
        int rows = 0;
        foreach (bool dies in (bool[])[true, false])
        {
            for (int write = 1; write <= 6; write++)
            {
                Sql($"INSERT INTO orders VALUES ({++rows})");
                Store = new Interrupted(write, dies, async () =>
                {
                    Sql($"INSERT INTO orders VALUES ({++rows})");
                    Store = new LocalStore();
                    if (!dies)
                        Succeeds(await RunAsync(Database()));
                });
                await RunAsync(Database());
                Store = new LocalStore();
                Succeeds(await RunAsync(Database()));
                Assert.Equal(string.Join(' ', Enumerable.Range(1, rows)), Ids);
            }
        }
    }

    [Fact]
    public async Task Columns_go_by_their_declared_type_and_misfits_are_rescued()
    {
        Sql(
            """
            CREATE TABLE orders (id INT, price DECIMAL(5,2), paid BOOLEAN, day DATE, at DATETIME, raw BLOB, loose);
            INSERT INTO orders VALUES (1, 1.5, 1, '2026-03-01', '2026-03-01 10:20:30.000001', x'00ff', 0.1),
                (2.5, 1.005, 2, 'soon', x'00', 'a', 2);
            """
        );
        Succeeds(await RunAsync(Database()));
        Assert.Equal(
            [
                """{"id":1,"price":1.5,"paid":true,"day":"2026-03-01","at":"2026-03-01 10:20:30.000001+00","raw":"\\x00\\xFF","loose":0.1,"_rescued_data":null}""",
                """{"id":null,"price":null,"paid":null,"day":null,"at":null,"raw":"a","loose":2.0,"_rescued_data":"{\"id\":\"2.5\",\"price\":\"1.005\",\"paid\":\"2\",\"day\":\"soon\",\"at\":\"x'00'\"}"}""",
            ],
            Written()
        );
    }

    [Fact]
    public async Task Text_that_is_not_UTF8_fails_until_it_is_read_as_binary()
    {
        Sql("CREATE TABLE orders (id INT, note TEXT); INSERT INTO orders VALUES (1, CAST(x'ff' AS TEXT))");
        Assert.Contains("customSchema", (await RunAsync(Database())).Error);
        Succeeds(await RunAsync(Database("""{"customSchema": "note binary, id string"}""")));
        Assert.Equal(["""{"id":"1","note":"\\xFF"}"""], Written());
    }

    [Theory]
    [InlineData("""{"partitionColumn": "n", "lowerBound": 10, "upperBound": 20, "numPartitions": 30}""")]
    [InlineData("""{"hashexpression": "n * 3"}""")]
    [InlineData(
        """{"query": "SELECT * FROM more -- a note", "prepareQuery": "WITH more AS (SELECT * FROM orders)", "hashfield": "n"}"""
    )]
    [InlineData("""{"dbtable": "(SELECT id FROM orders) few"}""")]
    [InlineData(
        """{"sampleQuery": "SELECT * FROM orders WHERE", "enablePartitioningForSampleQuery": true, "hashexpression": "id"}"""
    )]
    public async Task Every_way_of_asking_gives_each_row_once(string options)
    {
        Sql("CREATE TABLE orders (id INT, n INT)");
        Sql(
            "INSERT INTO orders VALUES "
                + $"{string.Join(',', Enumerable.Range(0, 50).Select(id => $"({id}, nullif({id - 9}, 3))"))}"
        );
        Succeeds(await RunAsync(Database(options)));
        Assert.Equal(string.Join(' ', Enumerable.Range(0, 50)), Ids);
    }

    [Fact]
    public async Task A_query_can_name_a_database()
    {
        Sql("CREATE TABLE orders (id INT); INSERT INTO orders VALUES (4)");
        string view =
            "CREATE TEMPORARY VIEW v USING org.apache.spark.sql.jdbc OPTIONS (url "
            + $"'jdbc:sqlite:{Folder.Path}shop.db', dbtable 'orders')";
        Assert.Equal("""{"id":4}""", (await GlueletAsync("sql", $"{view}; FROM v", "--json")).Output.Trim());
    }

    [Theory]
    [InlineData("{}", "shop.db does not exist")]
    [InlineData("""{"query": "SELECT 1", "dbtable": "t"}""", "not both")]
    [InlineData("""{"partitionColumn": "id"}""", "go together")]
    [InlineData("""{"url": "jdbc:mysql://host/db?password=s3cret"}""", "expected jdbc:sqlite")]
    [InlineData("""{"url": "postgres://me:s3cret@host/db"}""", "expected a URL such as")]
    [InlineData("""{"url": "jdbc:postgresql://me:s3/cret@host/db"}""", "percent-encoded")]
    [InlineData("""{"password": {"is": "s3cret"}}""", "password: expected text")]
    [InlineData("""{"url": "jdbc:sqlite:shop.db?sslmode=require"}""", "might weaken")]
    public async Task A_wrong_job_is_explained_without_its_password(string options, string said)
    {
        var run = await RunAsync(Database(options));
        Assert.Equal(2, run.Code);
        Assert.Contains(said, run.Error);
        Assert.DoesNotContain("cret", run.Error);
    }

    /// <summary>
    /// Before one of a run's conditional writes, something else happens. A run that dies then gets no more done.
    /// </summary>
    private sealed class Interrupted(int write, bool dies, Func<Task> meanwhile) : StoreDecorator(new LocalStore())
    {
        private int _writes;

        public override async Task<string> TryWriteAsync(
            string path,
            byte[] content,
            string expectedVersion,
            CancellationToken cancel
        )
        {
            if (++_writes == write)
                await meanwhile();
            return dies && _writes >= write
                ? throw new IOException("killed")
                : await base.TryWriteAsync(path, content, expectedVersion, cancel);
        }
    }
}
