namespace Gluelet.Tests.Sql;

public sealed class SqlCommandTests : SqlBench
{
    private const string Orders =
        """{"connection_options": {"path": "out", "partitionKeys": ["n", "day"]}, "database": "shop", "table_name": "orders"}""";

    [Fact]
    public async Task Files_of_each_format_join()
    {
        Folder.Write("it's.json", """{"id": 1, "big": 12345678901234567890123}""");
        Folder.Write("a.csv", "1,one\n2,two\n");
        Folder.Write("a.txt", "line\n");
        WriteParquet("p/k=7/a[1].parquet", "SELECT 1 AS id");

        Assert.Equal(
            """{"big":12345678901234567890123,"_c1":"one","k":7,"value":"line","said":"from json.`x`;"}""",
            await RowsAsync(
                """
                -- from json.`no`;
                SELECT big, _c1, k, text.`value`, /* a /* nested */ ; ` */ 'from json.`x`;' AS said
                FROM json.`@it's.json` j JOIN CSV.`@a.csv` ON _c0 = j.id::VARCHAR, parquet.`@p`, (SELECT * FROM text.`@a.txt`) text
                """
            )
        );
    }

    [Fact]
    public async Task A_table_is_created_over_files_with_their_options()
    {
        Folder.Write("a.csv", "name;age\nann;30\n");
        Folder.Write("a.json", """{"rows": [{"a b": 1.5}]}""");

        Assert.Equal(
            """{"name":"ann","age":30} {"a b":1.50,"gone":null}""",
            await RowsAsync(
                """
                CREATE TEMPORARY VIEW people USING csv OPTIONS (path "@a.csv", sep ';', header = true, inferSchema true);
                CREATE TABLE db.`my rows` (`a b` decimal(5,2), gone string) USING org.apache.spark.sql.json OPTIONS (path '@a.json', jsonPath '$.rows[*]');
                SELECT * FROM people; SELECT * FROM db.`my rows`
                """
            )
        );
    }

    [Theory]
    [InlineData("parquet")]
    [InlineData("json")]
    public async Task A_catalog_table_has_typed_keys_and_the_columns_that_its_files_lack(string format)
    {
        string target = Orders.Replace("\"database\"", $"\"format\": \"{format}\", \"database\"");
        Folder.Write(
            "in/a.json",
            """{"id": 1, "n": 1, "day": "it's/a=\u001b*", "who": {"name": "a"}} {"id": 2, "n": null, "day": "NULL"}"""
        );
        Succeeds(await RunAsync(target: target));
        Folder.Write("in/b.json", """{"id": 3, "n": 10, "day": "b", "note": "x", "who": {"age": 3}}""");
        Succeeds(await RunAsync(target: target));

        Assert.Equal(
            """{"id":1,"who":{"name":"a","age":null},"note":null,"n":1,"day":"it's/a=\u001b*"}""",
            (await RowsAsync("SELECT * FROM Shop.Orders WHERE n < 2")).Replace("\\u001B", "\\u001b")
        );
        Assert.Equal("""{"n":null,"day":"NULL"}""", await RowsAsync("SELECT n, day FROM shop.orders WHERE n IS NULL"));
        Assert.Equal("""{"c":0}""", await RowsAsync("SELECT count(note) AS c FROM shop.orders WHERE n = 99"));
    }

    /// <summary>Partition 3 is damaged, so a query succeeds only if it leaves that one alone.</summary>
    [Theory]
    [InlineData("SELECT sum(id) s FROM shop.orders WHERE n IN (1, 2) AND id > 0", 3)]
    [InlineData("SELECT sum(id) s FROM shop.orders o WHERE (o.n = 1 AND id = 1) OR upper(day) LIKE '%2'", 3)]
    [InlineData("SELECT sum(a.id + b.id) s FROM shop.orders a, shop.orders b WHERE a.n = 1 AND b.n BETWEEN 2 AND 2", 3)]
    [InlineData(
        "WITH t AS (FROM `shop`.`orders` WHERE day::DATE < DATE '2020-01-03' AND day::DATE < current_date) "
            + "SELECT sum(id) s FROM t",
        3
    )]
    [InlineData(
        "CREATE TABLE t AS SELECT id FROM shop.orders WHERE n = 1; "
            + "SELECT sum(id) s FROM (FROM t UNION ALL SELECT id FROM shop.orders WHERE n = 2)",
        3
    )]
    [InlineData("SELECT sum(id) s FROM shop.orders LEFT JOIN range(9) r(x) ON x = n WHERE n = 2", 2)]
    public async Task A_query_reads_only_the_partitions_that_it_needs(string query, int sum)
    {
        await WriteThreePartitionsAsync();
        string damaged = DuckDb.DataFiles(Out)[^1];
        File.WriteAllText(damaged, "this is no Parquet file");

        Assert.Equal($$"""{"s":{{sum}}}""", await RowsAsync(query));
        var whole = await GlueletAsync("sql", "SELECT sum(id) FROM shop.orders");
        Assert.Equal(1, whole.Code);
        Assert.Contains(damaged, whole.Error);
    }

    [Theory]
    [InlineData("SELECT sum(id) s FROM shop.orders WHERE n = 1 OR id = 3", 4)]
    [InlineData("SELECT sum(id) s FROM shop.orders WHERE NOT (n = 1 AND id = 9)", 6)]
    [InlineData("SELECT sum(id) + (SELECT sum(id) FROM shop.orders) s FROM shop.orders WHERE n = 1", 7)]
    [InlineData("SELECT sum(x) s FROM range(6) r(x) LEFT JOIN shop.orders ON x = n WHERE n IS NULL", 9)]
    [InlineData("SELECT sum(id) s FROM shop.orders o, (SELECT 1 AS n) r WHERE r.n = 1", 6)]
    [InlineData("SELECT sum(id) s FROM (SELECT id, n + 1 AS n FROM shop.orders) WHERE n = 2", 1)]
    [InlineData("SELECT sum(id) s FROM shop.orders WHERE n = (SELECT 2)", 2)]
    [InlineData("SELECT sum(n) s FROM shop.orders t(n, m) WHERE n = 2", 2)]
    [InlineData(
        "CREATE VIEW v AS SELECT * FROM shop.orders WHERE n < 3; "
            + "SELECT sum(id) + (SELECT sum(id) FROM shop.orders) s FROM v",
        9
    )]
    [InlineData("CREATE TABLE t AS SELECT * FROM shop.orders WHERE n = 1; SELECT sum(id) s FROM shop.orders", 6)]
    public async Task No_partition_is_left_out_that_could_change_the_result(string query, int sum)
    {
        await WriteThreePartitionsAsync();

        Assert.Equal($$"""{"s":{{sum}}}""", await RowsAsync(query));
    }

    [Theory]
    [InlineData("TIME '23:59:01.5'")]
    [InlineData("'01:02:03.000000004'::TIME_NS")]
    [InlineData("TIMETZ '01:02:03-05:30'")]
    [InlineData("INTERVAL '-13 months 2 days -100 hours'")]
    [InlineData("INTERVAL 0 SECONDS")]
    [InlineData("'b'::ENUM('a', 'b')")]
    [InlineData("'00e1d2c3-0405-4607-8809-0a0b0c0d0e0f'::UUID")]
    public async Task A_value_with_no_type_in_spark_prints_as_duckdb_spells_it(string value) =>
        Assert.Equal(
            $$"""{"v":["{{DuckDb.Texts($"SELECT ({value})::VARCHAR")[0]}}",null]}""",
            await RowsAsync($"SELECT [{value}, NULL] AS v")
        );

    [Fact]
    public async Task Json_keeps_every_digit_and_every_list_its_own_elements() =>
        Assert.Equal(
            """{"h":-99999999999999999999999999999999999999,"a":[3,4],"l":[[3],[1,2]],"r":{"col1":1,"col2":"x"}}""",
            await RowsAsync(
                "SELECT -99999999999999999999999999999999999999::HUGEINT h, [3, 4]::INT[2] a, "
                    + "list_reverse([[1, 2], [3]]) l, (1, 'x') r"
            )
        );

    [Fact]
    public async Task The_table_lines_up_and_escapes_what_a_terminal_would_act_on() =>
        Assert.Equal(
            """
            +----+-----------+------+
            |  n | s         | l    |
            +----+-----------+------+
            |  1 | \u001b[2J | [1]  |
            | 20 | a\nb      | NULL |
            +----+-----------+------+
            2 rows

            """,
            (
                await GlueletAsync(
                    "sql",
                    "FROM (VALUES (1, chr(27) || '[2J', [1]), (20, 'a' || chr(10) || 'b', NULL)) t(n, s, l)"
                )
            ).Output.ReplaceLineEndings("\n")
        );

    [Theory]
    [InlineData("SELEC 1", "Parser Error")]
    [InlineData("SELECT 'open", "Parser Error")]
    [InlineData(" ; ", "no statement")]
    [InlineData("SELECT nope FROM range(1)", "\"nope\" not found")]
    [InlineData("SELECT * FROM shop.nope", "shop.nope is not in the local catalog")]
    [InlineData("SELECT * FROM json.`@nope.json`", "does not exist")]
    [InlineData("CREATE TABLE t USING json OPTIONS (path '@', multilin true)", "multiline")]
    [InlineData("CREATE TABLE t USING json", "expected OPTIONS (path")]
    [InlineData("LOAD json", "no extension")]
    [InlineData(
        "SELECT 170141183460469231731687303715884105727::HUGEINT AS h",
        "'h' holds an integer of more than 38 digits"
    )]
    [InlineData("SELECT 'infinity'::DATE AS d", "'d' holds an infinite")]
    [InlineData("SELECT CASE WHEN i = 999999 THEN error('late') END FROM range(1000000) t(i) WHERE i % 3 = 0", "late")]
    public async Task A_wrong_query_exits_2_with_a_message(string query, string message)
    {
        var run = await GlueletAsync("sql", query.Replace("@", Folder.Path), "--catalog", "local");

        Assert.Contains(message, run.Error);
        Assert.Equal(2, run.Code);
    }

    [Fact]
    public async Task No_extension_is_fetched_by_itself() =>
        Assert.Equal(
            """{"i":false,"l":false}""",
            await RowsAsync(
                "SELECT current_setting('autoinstall_known_extensions') i, "
                    + "current_setting('autoload_known_extensions') l"
            )
        );

    [Theory]
    [InlineData("default", "SELECT sum(id) s FROM default.pets", 3)]
    [InlineData("default", "SELECT sum(DEFAULT.pets.id) s FROM DEFAULT.Pets", 3)]
    [InlineData("default", "SELECT sum(pets.id) s FROM pets WHERE n = 2", 2)]
    [InlineData("default", "SELECT sum(b.id) s FROM default.pets a, pets b WHERE a.n = 1", 3)]
    [InlineData("default", "WITH pets AS (SELECT id, 2 AS n FROM pets) SELECT sum(id) s FROM pets WHERE n = 2", 3)]
    [InlineData("default", "CREATE TABLE pets AS FROM pets WHERE n = 1; SELECT sum(id) s FROM pets", 1)]
    [InlineData("order", "SELECT sum(id) s FROM order.pets", 3)]
    public async Task A_database_may_be_a_reserved_word_and_default_may_be_left_out(
        string database,
        string query,
        int sum
    )
    {
        Folder.Write("in/a.json", """{"id": 1, "n": 1} {"id": 2, "n": 2}""");
        Succeeds(
            await RunAsync(
                target: $$"""{"connection_options": {"path": "out", "partitionKeys": ["n"]}, "database": "{{database}}", "table_name": "pets"}"""
            )
        );

        Assert.Equal($$"""{"s":{{sum}}}""", await RowsAsync(query));
    }

    private async Task WriteThreePartitionsAsync()
    {
        Folder.Write(
            "in/a.json",
            string.Concat(
                Enumerable.Range(1, 3).Select(n => $$"""{"id": {{n}}, "n": {{n}}, "day": "2020-01-0{{n}}"}""")
            )
        );
        Succeeds(await RunAsync(target: Orders));
    }

    /// <summary>An @ stands for the folder.</summary>
    private async Task<string> RowsAsync(string query)
    {
        var run = await GlueletAsync("sql", query.Replace("@", Folder.Path), "--json", "--catalog", "local");
        Succeeds(run);
        return run.Output.ReplaceLineEndings(" ").Trim();
    }
}
