using Gluelet.Commits;
using Gluelet.Tables;
using Gluelet.Tables.Writing;
using Gluelet.Types;
using Fields = System.Collections.Generic.Dictionary<string, object>;

namespace Gluelet.Tests.Writing;

public class ArrangingTests
{
    private static readonly WriteLimits s_tiny = new(RowBytes: 300 << 10, OpenFiles: 2, Threads: 2);

    [Fact]
    public async Task Values_of_any_type_and_depth_survive_packing_and_widening()
    {
        for (int seed = 0; seed < 40; seed++)
        {
            Random random = new(seed);
            var schema = RandomData.Struct(random, depth: 3);
            await using TestTable table = new(rules: new() { Coalesce = 1 });
            List<object> rows = [];
            for (int batch = 0; batch < 3; batch++)
            {
                schema = (StructType)RandomData.Widen(random, schema);
                object[] added =
                [
                    .. Enumerable
                        .Range(0, 5)
                        .Select(_ => RandomData.Value(random, schema, nullChance: 0.2, mayBeNull: false)),
                ];
                table.Add(TestRows.Batch(schema, added));
                rows.AddRange(added);
            }

            Assert.Equal(
                DuckDb.Texts(
                    "SELECT "
                        + $"to_json(unnest([{string.Join(", ", rows.Select(row => DuckSql.Literal(schema, row)))}]))::VARCHAR"
                ),
                DuckDb.Rows($"FROM read_parquet('{await table.CompleteOneAsync()}')")
            );
        }
    }

    [Theory]
    [InlineData("string", "double")]
    [InlineData("binary", "tinyint")]
    [InlineData("boolean", "decimal(38,2)")]
    [InlineData("float", "timestamp")]
    [InlineData("smallint", "date")]
    public async Task A_file_is_sorted_with_nulls_first_and_ties_in_their_order(string first, string second)
    {
        Random random = new(1);
        var schema = DdlParser.ParseSchema($"a {first}, b {second}, id int");
        await using TestTable table = new(rules: new() { Bucketing = new(1, ["id"], ["a", "b"]) });
        table.Add(
            TestRows.Batch(
                schema,
                [
                    .. Enumerable
                        .Range(0, 2000)
                        .Select(id => new Fields((Fields)RandomData.Value(random, schema, 0.2, mayBeNull: false))
                        {
                            ["id"] = id,
                        }),
                ]
            )
        );

        string scan = $"read_parquet('{await table.CompleteOneAsync()}')";
        Assert.Equal(
            DuckDb.Texts($"SELECT id FROM {scan} ORDER BY a NULLS FIRST, b NULLS FIRST, id"),
            DuckDb.Texts($"SELECT id FROM {scan}")
        );
    }

    [Fact]
    public async Task Odd_values_sort_as_in_Spark()
    {
        await using TestTable table = new(rules: new() { Bucketing = new(1, ["id"], ["s", "d"]) });
        object[][] sorted =
        [
            [null, null],
            [null, double.NegativeInfinity],
            [null, -1.5],
            [null, double.Epsilon],
            [null, double.PositiveInfinity],
            [null, double.NaN],
            ["", 9.0],
            ["\0", 1.0],
            ["a", 9.0],
            ["a\0", 1.0],
            ["a\u0001", 0.0],
            ["\uff5e", 0.0],
            ["😀", 0.0],
        ];
        table.Add("s string, d double, id int", sorted.Select((row, id) => (object[])[.. row, id]).Reverse());

        Assert.Equal(
            sorted.Select((_, id) => $"{id}"),
            DuckDb.Texts($"SELECT id FROM read_parquet('{await table.CompleteOneAsync()}')")
        );
    }

    [Fact]
    public async Task Far_more_rows_than_memory_holds_give_one_sorted_file_a_bucket_and_leave_no_run()
    {
        await using TestTable table = new(
            keys: ["k"],
            limits: s_tiny,
            rules: new() { Bucketing = new(8, ["name"], ["n"]) }
        );
        table.Add(
            "k int, id int",
            [
                [0, -1],
            ]
        );
        foreach (int[] ids in Enumerable.Range(0, 30_000).Chunk(1000))
            table.Add(
                "k int, id int, n int, name string",
                ids.Select(id => (object[])[id % 2, id, id * 7919 % 101, id % 3 == 0 ? "hello" : "abc"])
            );
        Assert.True(table.FilesOnDisk.Length > 16);

        var files = await table.Writer.CompleteAsync();

        Assert.Equal(
            [
                "k=0/ _00000 5000 hello",
                "k=0/ _00002 1 null",
                "k=0/ _00004 10000 abc",
                "k=1/ _00000 5000 hello",
                "k=1/ _00004 10000 abc",
            ],
            files
                .Select(file =>
                    $"{file.Folder} {file.Suffix[..6]} {file.Rows} "
                    + $"{DuckDb.Texts($"SELECT DISTINCT coalesce(name, 'null') FROM {TestTable.Scan([file])}").Single()}"
                )
                .Order()
        );
        Assert.All(files, file =>
            Assert.Equal(
                DuckDb.Texts($"SELECT id FROM {TestTable.Scan([file])} ORDER BY n, id"),
                DuckDb.Texts($"SELECT id FROM {TestTable.Scan([file])}")
            )
        );
        Assert.Equal(["30001"], DuckDb.Texts($"SELECT count(DISTINCT id) FROM {TestTable.Scan(files)}"));
        Assert.Equal(files.Select(file => file.Path).Order(), table.FilesOnDisk.Order());
    }

    [Theory]
    [InlineData(null, null, 1500, "1 1500 1500 1500 500")]
    [InlineData(null, 3, null, "1 1666 1667 1667")]
    [InlineData(null, 2, 2000, "1 2000 2000 500 500")]
    [InlineData(1, null, null, "1 5000")]
    public async Task Counts_are_exact_whatever_the_batches_and_the_budget(
        int? coalesce,
        int? repartition,
        int? maxRows,
        string expected
    )
    {
        await using TestTable table = new(
            keys: ["k"],
            limits: s_tiny,
            rules: new FileRules
            {
                Coalesce = coalesce,
                Repartition = repartition,
                MaxRows = maxRows,
            }
        );
        foreach (int[] ids in Enumerable.Range(0, 5001).Chunk(700))
            table.Add("k boolean, id int, pad string", ids.Select(id => (object[])[id == 9, id, new string('x', 300)]));

        var files = await table.Writer.CompleteAsync();

        Assert.Equal(
            expected,
            string.Join(
                ' ',
                files
                    .Select(file => DuckDb.Texts($"SELECT count(*) FROM {TestTable.Scan([file])}")[0])
                    .Order(StringComparer.Ordinal)
            )
        );
        Assert.Equal(["5001"], DuckDb.Texts($"SELECT count(DISTINCT id) FROM {TestTable.Scan(files)}"));
    }

    [Fact]
    public async Task A_reset_forgets_the_rows_and_runs_that_were_hashed_as_another_type()
    {
        await using TestTable table = new(limits: s_tiny, rules: new() { Bucketing = new(8, ["v"], ["v"]) });
        table.Add("v bigint", Enumerable.Range(0, 3000).Select(id => (object[])[(long)id]));
        Assert.NotEmpty(table.FilesOnDisk);
        Assert.False(table.Writer.TrySetSchema(DdlParser.ParseSchema("v double")));

        table.Writer.Reset();
        table.Add(
            "v double",
            [
                [1.5],
            ]
        );

        StagedFile file = Assert.Single(await table.Writer.CompleteAsync());
        Assert.Equal(("_00005.c000.snappy.parquet", 1), (file.Suffix, file.Rows));
        Assert.Equal([file.Path], table.FilesOnDisk);
    }
}
