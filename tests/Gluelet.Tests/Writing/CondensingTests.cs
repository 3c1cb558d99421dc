using Gluelet.Columns;
using Gluelet.Types;

namespace Gluelet.Tests.Writing;

/// <summary>Rows that were condensed while they waited read back as those that were not.</summary>
public sealed class CondensingTests
{
    private const int BatchRows = 3000;

    [Theory]
    [InlineData("snappy", 0)]
    [InlineData("snappy", 1)]
    [InlineData("snappy", 2)]
    [InlineData("snappy", 3)]
    [InlineData("zstd", 4)]
    [InlineData("none", 5)]
    public async Task Values_levels_and_statistics_survive_it_and_later_widenings(string codec, int seed)
    {
        await using TestTable condensed = new(options: $$"""{"compression": "{{codec}}"}""");
        await using TestTable plain = new(options: """{"pageSize": 1000000}""");
        Random dice = new(seed);
        var nested = RandomData.Struct(dice, 2);
        for (int number = 0; number < 14; number++)
        {
            nested = number % 3 == 2 ? (StructType)RandomData.Widen(dice, nested) : nested;
            var batch = BatchOf(dice, nested, number);
            condensed.Add(batch);
            plain.Add(batch);
        }

        string ours = await condensed.CompleteOneAsync();
        string theirs = await plain.CompleteOneAsync();

        Assert.Equal(Digest(theirs), Digest(ours));
        Assert.Equal(Statistics(theirs), Statistics(ours));
        // The ids take less than a page, so only condensing gives them several.
        Assert.True(await PagesOfIdsAsync(ours) > 1 == (codec != "zstd"));
        Assert.Equal(1, await PagesOfIdsAsync(theirs));
    }

    /// <summary>The kinds start few and end many, so their dictionary is given up part of the way.</summary>
    private static Batch BatchOf(Random dice, StructType nested, int number)
    {
        StructType schema = new([
            .. DdlParser.ParseSchema("id bigint, pad string, kind string, ratio double, ok boolean").Fields,
            new("n", nested),
        ]);
        return TestRows.Batch(schema, [.. Enumerable.Range(number * BatchRows, BatchRows).Select(Row)]);

        object Row(int id) =>
            new Dictionary<string, object>
            {
                ["id"] = (long)id,
                ["pad"] = new string((char)('a' + dice.Next(5)), 200),
                ["kind"] = dice.Next(9) == 0 ? null : $"kind {dice.Next(number < 7 ? 20 : 1_000_000)}",
                ["ratio"] = id == 4000 && nested.Fields.Count % 2 == 0 ? double.NaN : dice.NextDouble() - 0.5,
                ["ok"] = dice.Next(3) == 0 ? null : dice.Next(2) == 0,
                ["n"] = RandomData.Value(dice, nested, nullChance: 0.2),
            };
    }

    private static List<string> Digest(string file) =>
        DuckDb.Texts(
            $"SELECT count(*) || ' ' || sum(hash(t::VARCHAR)) FROM read_parquet('{file}', file_row_number = true) t"
        );

    private static List<string> Statistics(string file) =>
        DuckDb.Rows(
            $"SELECT path_in_schema, num_values, stats_null_count, stats_min_value, stats_max_value FROM parquet_metadata('{file}')"
        );

    private static async Task<int> PagesOfIdsAsync(string file)
    {
        await using var reader = await Parquet.ParquetReader.CreateAsync(file);
        return reader.Metadata.RowGroups[0].Columns[0].MetaData.EncodingStats.Sum(pages => pages.Count);
    }
}
