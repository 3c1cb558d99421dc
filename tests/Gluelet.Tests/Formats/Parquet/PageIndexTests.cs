using Gluelet.Tests.Writing;
using ICSharpCode.SharpZipLib.Checksum;
using Parquet.Meta;
using Encoding = System.Text.Encoding;

namespace Gluelet.Tests.Formats.Parquet;

public class PageIndexTests
{
    /// <summary>Makes a page of each batch.</summary>
    private const string SmallPages = """{"pageSize": 1}""";

    [Fact]
    public async Task Each_page_has_its_place_its_checksum_and_the_bounds_that_DuckDB_finds_in_its_rows()
    {
        await using TestTable table = new(options: SmallPages);
        foreach (int[] batch in Enumerable.Range(0, 6000).Chunk(1000))
            table.Add(
                "id int, few int, text string",
                batch.Select(i => new object[] { i, i % 7 == 0 ? null : i % 5 - i / 1000 % 3, $"é{i / 400 % 6}" })
            );
        string file = await table.CompleteOneAsync();
        ParquetParts parts = new(file);

        foreach (var chunk in Assert.Single(parts.Footer.RowGroups).Columns)
        {
            string name = chunk.MetaData.PathInSchema[0];
            string Spell(byte[] bound) =>
                name == "text" ? Encoding.UTF8.GetString(bound) : $"{BitConverter.ToInt32(bound)}";
            var index = parts.BoundsOf(chunk);
            var pages = parts.PagesOf(chunk);
            Assert.Equal(
                DuckDb.Texts(
                    $"SELECT concat_ws(' ', min(id), min({name}), max({name}), count(*) - count({name})) "
                        + $"FROM read_parquet('{file}') GROUP BY id // 1000 ORDER BY min(id)"
                ),
                pages.Select(
                    (page, i) =>
                        $"{page.FirstRowIndex} {Spell(index.MinValues[i])} {Spell(index.MaxValues[i])} "
                        + index.NullCounts[i]
                )
            );
            Assert.All(pages, page =>
            {
                var (header, start) = parts.Read<PageHeader>(page.Offset);
                Crc32 crc = new();
                crc.Update(new ArraySegment<byte>(parts.Bytes, start, header.CompressedPageSize));
                Assert.Equal((PageType.DATA_PAGE, (int?)(int)crc.Value), (header.Type, header.Crc));
                Assert.Equal(page.Offset + page.CompressedPageSize, start + header.CompressedPageSize);
            });
        }
    }

    [Fact]
    public async Task A_page_of_nulls_is_marked_and_a_NaN_or_long_text_leaves_only_the_offsets()
    {
        const string Columns = "n int, d double, s string";
        await using TestTable table = new(options: SmallPages);
        table.Add(Columns, [1, 1.0, "a"], [2, 2.0, "b"]);
        table.Add(Columns, [null, 3.0, new string('z', 300)], [null, double.NaN, "c"]);
        ParquetParts parts = new(await table.CompleteOneAsync());
        var chunks = parts.Footer.RowGroups[0].Columns;

        var index = parts.BoundsOf(chunks[0]);
        Assert.Equal([false, true], index.NullPages);
        Assert.Equal([0L, 2L], index.NullCounts);
        Assert.Empty(index.MinValues[1]);
        Assert.All(chunks.Skip(1), chunk =>
        {
            Assert.Null(chunk.ColumnIndexOffset);
            Assert.Null(chunk.MetaData.Statistics.MaxValue);
            Assert.Equal(2, parts.PagesOf(chunk).Count);
        });
    }

    [Fact]
    public async Task Encoding_stats_tell_where_a_dictionary_gave_way()
    {
        await using TestTable table = new(options: SmallPages);
        table.Add("s string", Enumerable.Repeat<object[]>(["first"], 100));
        table.Add("s string", Enumerable.Repeat<object[]>(["second"], 100));
        table.Add(
            "s string",
            [
                [new string('x', 2 << 20)],
            ]
        );
        ParquetParts parts = new(await table.CompleteOneAsync());

        Assert.Equal(
            ["DICTIONARY_PAGE PLAIN 1", "DATA_PAGE RLE_DICTIONARY 2", "DATA_PAGE PLAIN 1"],
            parts
                .Footer.RowGroups[0]
                .Columns[0]
                .MetaData.EncodingStats.Select(kind => $"{kind.PageType} {kind.Encoding} {kind.Count}")
        );
    }
}
