using Gluelet.Columns;
using Gluelet.Formats.Parquet.Fragments;
using Gluelet.Types;

namespace Gluelet.Tests.Writing;

public class ParquetLevelTests
{
    private static readonly string[] s_options =
    [
        "{}",
        """{"pageSize": 200}""",
        """{"parquet.enable.dictionary": false, "compression": "none"}""",
    ];

    [Fact]
    public async Task Values_of_any_type_and_depth_read_back_with_null_and_empty_apart()
    {
        for (int seed = 0; seed < 50; seed++)
            await CheckAsync(seed, widens: false);
    }

    [Fact]
    public async Task Rows_taken_before_a_widening_are_null_in_the_new_fields()
    {
        for (int seed = 1000; seed < 1040; seed++)
            await CheckAsync(seed, widens: true);
    }

    [Fact]
    public async Task Levels_of_many_bits_read_back()
    {
        DataType type = DataType.Long;
        object value = 7L;
        for (int depth = 0; depth < 9; depth++)
            (type, value) = (new ArrayType(type), new[] { value });
        await using TestTable table = new();
        table.Add(TestRows.Batch(new([new("v", type)]), [new Dictionary<string, object> { ["v"] = value }]));

        Assert.Equal(
            [$"{new string('[', 9)}7{new string(']', 9)}"],
            DuckDb.Texts($"SELECT v::VARCHAR FROM read_parquet('{await table.CompleteOneAsync()}')")
        );
    }

    [Fact]
    public void Joined_runs_decode_as_the_joined_values()
    {
        Random random = new(1);
        for (int round = 0; round < 600; round++)
        {
            int bits = 1 + round % RunEncoding.MaxBits;
            ByteBuffer bytes = new();
            List<ushort> all = [];
            for (int part = 0; part < 3; part++)
            {
                ushort[] values =
                [
                    .. Enumerable
                        .Range(0, random.Next(30))
                        .SelectMany(_ =>
                            Enumerable.Repeat((ushort)random.Next(1 << bits), random.Next(4) == 0 ? random.Next(70) : 1)
                        ),
                ];
                RunEncoding.Write(values, bits, bytes);
                all.AddRange(values);
            }

            ushort[] decoded = new ushort[all.Count];
            RunEncoding.Read(bytes.Written, bits, decoded);
            Assert.Equal(all, decoded);
        }
    }

    [Theory]
    [InlineData("a int", "a string")]
    [InlineData("a int, b int", "a int")]
    [InlineData("a struct<x:int>", "a array<int>")]
    [InlineData("a array<struct<x:int>>", "a array<struct<y:int>>")]
    public async Task A_schema_that_is_no_widening_is_refused_only_while_rows_are_held(string first, string second)
    {
        await using TestTable table = new();
        table.Add(TestRows.Batch(DdlParser.ParseSchema(first), [new Dictionary<string, object>()]));

        Assert.False(table.Writer.TrySetSchema(DdlParser.ParseSchema(second)));
        table.Writer.Reset();
        Assert.True(table.Writer.TrySetSchema(DdlParser.ParseSchema(second)));
    }

    private static async Task CheckAsync(int seed, bool widens)
    {
        Random random = new(seed);
        var schema = RandomData.Struct(random, depth: 3);
        await using TestTable table = new(options: s_options[seed % s_options.Length]);
        List<object> distinct = [];
        List<int> written = [];
        for (int batch = 0; batch < 4; batch++)
        {
            if (widens)
                schema = (StructType)RandomData.Widen(random, schema);
            double nullChance = new[] { 0, 0.2, 0.2, 0.6, 1 }[random.Next(5)];
            int first = distinct.Count;
            distinct.AddRange(
                Enumerable.Range(0, 4).Select(_ => RandomData.Value(random, schema, nullChance, mayBeNull: false))
            );
            int[] picks =
            [
                .. Enumerable
                    .Range(0, random.Next(2) == 0 ? random.Next(1, 9) : 70)
                    .SelectMany(_ => Enumerable.Repeat(first + random.Next(4), random.Next(30) == 0 ? 60 : 1)),
            ];
            table.Add(TestRows.Batch(schema, [.. picks.Select(pick => distinct[pick])]));
            written.AddRange(picks);
        }

        string scan = $"read_parquet('{await table.CompleteOneAsync()}') found";
        var expected = DuckDb.Texts(
            "SELECT "
                + $"to_json(unnest([{string.Join(", ", distinct.Select(row => DuckSql.Literal(schema, row)))}]))::VARCHAR"
        );
        Assert.Equal([DuckSql.Type(schema)], DuckDb.Texts($"SELECT typeof(found) FROM {scan} LIMIT 1"));
        Assert.Equal(
            written.Select(pick => $"{seed} {expected[pick]}"),
            DuckDb.Texts($"SELECT '{seed} ' || to_json(found) FROM {scan}")
        );
    }
}
