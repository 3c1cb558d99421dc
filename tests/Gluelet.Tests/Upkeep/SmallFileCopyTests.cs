using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Formats.Parquet;
using Gluelet.Sources.Memory;
using Gluelet.Storage;
using Gluelet.Tables.Maintenance;
using Gluelet.Tables.Writing;
using Gluelet.Tests.Writing;
using Gluelet.Types;

namespace Gluelet.Tests.Upkeep;

public sealed class SmallFileCopyTests
{
    private static readonly string[] s_options =
    [
        "{}",
        """{"pageSize": 100, "compression": "zstd"}""",
        """{ "compression": "gzip"}""",
        """{"parquet.enable.dictionary": false, "compression": "none"}""",
    ];

    [Fact]
    public async Task Files_of_any_type_come_through_while_their_schema_grows()
    {
        for (int seed = 0; seed < 40; seed++)
        {
            using TempFolder folder = new();
            Random dice = new(seed);
            var schema = RandomData.Struct(dice, 3);
            List<string> inputs = [];
            for (int file = 0; file < 4; file++)
            {
                schema = (StructType)RandomData.Widen(dice, schema);
                inputs.Add($"{folder.Path}{file}.parquet");
                File.WriteAllBytes(
                    inputs[^1],
                    await WriteAsync(dice, schema, s_options[(seed + file) % s_options.Length])
                );
            }

            await using TestTable merged = new();
            var result = Copy(inputs.Select(File.ReadAllBytes), merged);
            string output = await merged.CompleteOneAsync();

            Assert.Equal((schema, 4 * 90L), (result.Schema, result.Counts.Rows));
            string type = DuckDb.Texts($"SELECT typeof(t) FROM read_parquet('{output}') t LIMIT 1")[0];
            Assert.Equal(inputs.SelectMany(input => Rows(input, type)), Rows(output, type));
        }

        static List<string> Rows(string file, string type) =>
            DuckDb.Texts($"SELECT t::{type}::VARCHAR FROM read_parquet('{file}') t");
    }

    [Fact]
    public async Task A_damaged_file_is_declined_or_has_all_its_rows()
    {
        Random dice = new(15);
        byte[] whole = await WriteAsync(
            dice,
            DdlParser.ParseSchema("a string, l array<struct<n:int,b:boolean>>"),
            "{}"
        );
        int declined = 0;
        for (int round = 0; round < 400; round++)
        {
            byte[] damaged = [.. whole];
            damaged[dice.Next(damaged.Length)] ^= (byte)dice.Next(1, 256);
            await using TestTable merged = new();
            if (Copy([damaged], merged) is null)
                declined++;
            else
                Assert.Equal(
                    ["90"],
                    DuckDb.Texts($"SELECT count(t)::VARCHAR FROM read_parquet('{await merged.CompleteOneAsync()}') t")
                );
        }

        Assert.InRange(declined, 200, 400);
    }

    [Fact]
    public async Task Another_writers_file_and_another_unit_are_declined()
    {
        byte[] millis = await WriteAsync(
            new(1),
            DdlParser.ParseSchema("t timestamp"),
            """{"outputTimestampType": "TIMESTAMP_MILLIS"}"""
        );
        using TempFolder folder = new();
        DuckDb.Texts($"COPY (SELECT 1 AS id) TO '{folder.Path}other.parquet'");
        await using TestTable merged = new();

        Assert.Null(Copy([millis], merged));
        Assert.Null(Copy([File.ReadAllBytes(folder.Path + "other.parquet")], merged));
    }

    private static async Task<byte[]> WriteAsync(Random dice, StructType schema, string options)
    {
        var limits = WriteLimits.Of(MemoryBudget.Default);
        await using TestTable table = new(
            options: options,
            limits: options.Contains("gzip") ? limits with { GroupBytes = 100 } : limits
        );
        for (int batch = 0; batch < 3; batch++)
            table.Add(
                TestRows.Batch(
                    schema,
                    [.. Enumerable.Range(0, 30).Select(_ => RandomData.Value(dice, schema, 0.2, mayBeNull: false))]
                )
            );
        return File.ReadAllBytes(await table.CompleteOneAsync());
    }

    private static ReadResult Copy(IEnumerable<byte[]> files, TestTable into)
    {
        ReadRequest request = new(
            new LocalStore(),
            [.. files.Select((file, i) => new BytesSplit($"{i}", file))],
            MemoryBudget.Default,
            default
        );
        ReadResult nothing = new(StructType.Empty, default, [], []);
        return new SmallFileCopy(request, TimestampUnit.Microseconds, (TableWriter)into.Writer, nothing).TryRun();
    }
}
