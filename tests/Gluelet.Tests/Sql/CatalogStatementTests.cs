namespace Gluelet.Tests.Sql;

public sealed class CatalogStatementTests : SqlBench
{
    [Fact]
    public async Task Tables_of_the_catalog_and_of_the_script_are_listed()
    {
        await CreateOrdersAsync();
        Assert.Equal(
            """{"database":null,"name":"mine"} {"database":"shop","name":"orders"}""",
            await RowsAsync("CREATE TABLE mine (a INT); FROM shop.orders LIMIT 0; SHOW TABLES")
        );
        Assert.Equal(
            """{"database":"shop","name":"orders"}""",
            await RowsAsync("SHOW TABLES IN shop LIKE 'x|ord*'; SHOW TABLES FROM other")
        );
        Assert.Equal("""{"namespace":"default"} {"namespace":"shop"}""", await RowsAsync("SHOW DATABASES", "spark"));
    }

    [Theory]
    [InlineData("duckdb")]
    [InlineData("spark")]
    public async Task Partitions_are_repaired_and_moved_and_later_statements_see_it(string dialect)
    {
        await CreateOrdersAsync();
        WriteParquet("out/n=3/a.parquet", "SELECT 3::BIGINT AS id");
        WriteParquet("elsewhere/a.parquet", "SELECT 9::BIGINT AS id");
        const string Total = "SELECT sum(id * n) AS v FROM shop.orders";
        Assert.Equal(
            """{"v":3} {"v":12} {"v":4} {"partition":"n=-1"} {"partition":"n=2"} {"partition":"n=3"}""",
            await RowsAsync(
                $"{Total}; MSCK REPAIR TABLE shop.orders; {Total}; "
                    + $"ALTER TABLE shop.orders PARTITION (N = -1) SET LOCATION '{Folder.Path}elsewhere'; "
                    + $"{Total}; SHOW PARTITIONS shop.orders",
                dialect
            )
        );
    }

    [Theory]
    [InlineData("ALTER TABLE shop.orders PARTITION (n = 5) SET LOCATION 'x'", "has no partition 5")]
    [InlineData("ALTER TABLE shop.orders PARTITION (day = 2) SET LOCATION 'x'", "named by its keys: n")]
    [InlineData("MSCK REPAIR TABLE shop.other", "is not in the local catalog")]
    [InlineData("COPY (SELECT 1) TO '@out/n=2/a.parquet'", "among the files of the table")]
    [InlineData("COPY (SELECT 1 a, 2 b) TO '@' (PARTITION_BY (a), OVERWRITE)", "among the files of the table")]
    [InlineData("EXPLAIN ANALYZE COPY (SELECT 1) TO '@link/../out/a.csv'", "among the files of the table")]
    [InlineData("COPY (SELECT 1) TO '@link/a.csv'", "among the files of the table")]
    [InlineData("COPY (SELECT 1) TO ('@out' || '/a.csv')", "plain text")]
    [InlineData("ATTACH '@out/a.db'", "among the files of the table")]
    [InlineData("EXPORT DATABASE '@out'", "among the files of the table")]
    public async Task A_wrong_statement_changes_nothing(string statement, string said)
    {
        await CreateOrdersAsync();
        Directory.CreateSymbolicLink(Folder.Path + "link", Out);
        var run = await GlueletAsync("sql", "--catalog", "local", statement.Replace("@", Folder.Path));
        Assert.Equal(2, run.Code);
        Assert.Contains(said, run.Error);
        Assert.Equal(2, DuckDb.DataFiles(Out).Length);
    }

    [Fact]
    public async Task A_copy_elsewhere_still_works()
    {
        await CreateOrdersAsync();
        await RowsAsync($"COPY (SELECT id FROM shop.orders ORDER BY id) TO '{Folder.Path}ids.csv'");
        Assert.Equal("id\n1\n2\n", File.ReadAllText(Folder.Path + "ids.csv"));
    }

    [Theory]
    [InlineData("duckdb")]
    [InlineData("spark")]
    public async Task The_last_result_is_saved_by_the_rules_of_a_job(string dialect)
    {
        await CreateOrdersAsync();
        string copy = Folder.Path + "copy/";
        string[] save =
        [
            "sql",
            "--dialect",
            dialect,
            "SELECT 0 AS shown; SELECT id, n AS `Odd Key` FROM shop.orders",
            "--output",
            copy,
            "--table",
            "shop.copy",
            "--partition-keys",
            "Odd Key",
        ];
        var first = await GlueletAsync(save);
        Succeeds(first);
        Assert.Contains("shown", first.Output);
        Assert.Contains("already exists", (await GlueletAsync(save)).Error);
        Succeeds(await GlueletAsync([.. save, "--mode", "append"]));
        Assert.Equal(
            """{"rows":4,"total":2}""",
            await RowsAsync("SELECT count(*) AS rows, sum(odd_key) AS total FROM shop.copy")
        );
        Succeeds(await GlueletAsync([.. save, "--mode", "overwrite"]));
        Assert.Equal(["1", "2"], DuckDb.Texts($"SELECT id FROM {DuckDb.Scan(copy)} ORDER BY id"));
    }

    [Theory]
    [InlineData("SELECT id, n FROM shop.orders", "--output @out --mode overwrite", "would delete what the query reads")]
    [InlineData("SELECT 1 a, 2 A", "--output @new", "two columns named")]
    [InlineData("CREATE TABLE t (a INT)", "--output @new", "only a query's result")]
    [InlineData("SELECT if(range < 90000, 1, error('late')) AS a FROM range(99999)", "--output @new", "late")]
    [InlineData("SELECT 1", "--table a.b", "needs --output")]
    [InlineData("SELECT 1", "--dialect hive", "spark")]
    public async Task A_result_that_cannot_be_saved_leaves_nothing(string query, string flags, string said)
    {
        await CreateOrdersAsync();
        var run = await GlueletAsync(["sql", query, .. flags.Replace("@", Folder.Path).Split(' ')]);
        Assert.Equal(2, run.Code);
        Assert.Contains(said, run.Error);
        Assert.Empty(DuckDb.DataFiles(Folder.Path + "new"));
        Assert.Equal(2, Written().Count);
    }

    private async Task CreateOrdersAsync()
    {
        Folder.Write("in/a", """{"id": 1, "n": -1} {"id": 2, "n": 2}""");
        Succeeds(
            await RunAsync(
                target: """{"connection_options": {"path": "out", "partitionKeys": ["n"]}, "database": "shop", "table_name": "orders"}"""
            )
        );
    }

    private async Task<string> RowsAsync(string query, string dialect = "duckdb")
    {
        var run = await GlueletAsync("sql", "--dialect", dialect, "--catalog", "local", "--json", query);
        Succeeds(run);
        return run.Output.Trim().Replace('\n', ' ');
    }
}
