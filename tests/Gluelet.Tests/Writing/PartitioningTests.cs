using Gluelet.Columns;
using Gluelet.Types;

namespace Gluelet.Tests.Writing;

public class PartitioningTests
{
    private const string Default = "__HIVE_DEFAULT_PARTITION__";

    [Theory]
    [InlineData("a/b", "a%2Fb")]
    [InlineData("../../up", "..%2F..%2Fup")]
    [InlineData("x=y:z%41", "x%3Dy%3Az%2541")]
    [InlineData("서울 시+}", "서울 시+}")]
    [InlineData("%C3%A9é😀", "%25C3%25A9é😀")]
    [InlineData("\0\n\u007f\"#'*?\\{[]^", "%00%0A%7F%22%23%27%2A%3F%5C%7B%5B%5D%5E")]
    public async Task A_value_is_escaped_in_its_folder_and_plain_for_the_catalog(string value, string escaped)
    {
        await using TestTable table = new(["k/"]);
        table.Add("id int, `K/` string", [1, value]);

        var file = Assert.Single(await table.Writer.CompleteAsync());
        Assert.Equal($"k%2F={escaped}/", file.Folder);
        Assert.Equal([value], file.PartitionValues);
        Assert.Equal(["""{"id":1}"""], DuckDb.Rows($"FROM {TestTable.Scan([file])}"));
    }

    [Fact]
    public async Task Null_empty_and_absent_values_share_the_default_partition_in_their_order()
    {
        await using TestTable table = new(["k"]);
        table.Add("id int", [0]);
        table.Add("k string, id int", [null, 1], ["", 2], [Default, 3], [null, 4]);

        var file = Assert.Single(await table.Writer.CompleteAsync());
        Assert.Equal(($"k={Default}/", Default), (file.Folder, file.PartitionValues[0]));
        Assert.Equal(["0", "1", "2", "3", "4"], DuckDb.Texts($"FROM {TestTable.Scan([file])}"));
    }

    [Fact]
    public async Task Several_keys_of_any_scalar_type_nest_in_the_order_given()
    {
        await using TestTable table = new(["t", "b", "n", "x", "y"]);
        table.Add(
            "id int, n smallint, b boolean, t timestamp, x string, y string",
            [1, (short)-2, true, 1_000_000L, "ab", "c"],
            [2, (short)-2, true, 1_000_000L, "a", "bc"]
        );

        Assert.Equal(
            ["t=1970-01-01 00%3A00%3A01/b=true/n=-2/x=a/y=bc/", "t=1970-01-01 00%3A00%3A01/b=true/n=-2/x=ab/y=c/"],
            (await table.Writer.CompleteAsync()).Select(file => file.Folder).Order(StringComparer.Ordinal)
        );
    }

    [Theory]
    [InlineData("id int, day array<int>", "day", "'day' has the nested type")]
    [InlineData("id int, day int", "dya", "'dya' is not a column of the data. Did you mean 'day'?")]
    [InlineData("id int, day int", "day,DAY", "'DAY' is given twice")]
    [InlineData("id int, day int", "day,id", "every column is a partition key")]
    public async Task A_wrong_key_is_refused_only_for_rows_that_are_appended(string ddl, string keys, string message)
    {
        await using TestTable table = new(keys.Split(','), limits: new(RowBytes: 1, OpenFiles: 1, Threads: 1));
        var batch = TestRows.Flat(
            ddl,
            [
                [1],
            ]
        );
        var rows = table.Encoder.Encode(batch);
        Assert.True(table.Writer.TrySetSchema(batch.Schema));
        Assert.Empty(await table.Writer.CompleteAsync());

        var refusal = await Assert.ThrowsAsync<GlueletException>(() =>
        {
            table.Writer.Append(rows);
            return table.Writer.CompleteAsync();
        });
        Assert.Contains(message, refusal.Message);
        Assert.Empty(table.FilesOnDisk);
    }

    [Theory]
    [InlineData("/lake/t/", "x", 253, "255")]
    [InlineData("/lake/t/", "서", 84, "255")]
    [InlineData("/lake/t/", "/", 84, "255")]
    [InlineData("s3://lake/t/", "x", 919, "1,024")]
    public async Task A_value_too_long_for_a_folder_is_bad_data(string target, string letter, int most, string limit)
    {
        await using TestTable table = new(["k"], targetFolder: target);
        table.Add("id int, k string", [1, string.Concat(Enumerable.Repeat(letter, most))]);
        var rows = table.Encoder.Encode(
            TestRows.Flat(
                "id int, k string",
                [
                    [2, string.Concat(Enumerable.Repeat(letter, most + 1))],
                ]
            )
        );

        string message = Assert.Throws<BadDataException>(() => table.Writer.Append(rows)).Message;
        Assert.Contains($"{letter}{letter}...' of the partition key 'k' is too long", message);
        Assert.Contains($"the limit is {limit}", message);
    }

    [Fact]
    public async Task Keys_that_are_nearly_equal_go_to_their_own_folders()
    {
        Random dice = new(15);
        string[] texts =
        [
            null,
            "a",
            "a\0",
            new('x', 14),
            new('x', 15),
            new('x', 16),
            new('x', 17),
            new string('x', 15) + "y",
        ];
        object[][] rows =
        [
            .. Enumerable
                .Range(0, 3000)
                .Select(id =>
                    new object[]
                    {
                        id,
                        texts[dice.Next(texts.Length)],
                        dice.Next(3) == 0 ? null : dice.Next(3),
                        dice.Next(2) == 0,
                    }
                ),
        ];
        await using TestTable table = new(keys: ["s", "n", "b"]);
        table.Add("id int, s string, n int, b boolean", rows);

        var files = await table.Writer.CompleteAsync();

        Assert.Equal(
            rows.GroupBy(row => (row[1], row[2], row[3]))
                .Select(group => string.Join(' ', group.Select(row => row[0])))
                .Order(),
            files
                .Select(file => string.Join(' ', DuckDb.Texts($"SELECT id::VARCHAR FROM {TestTable.Scan([file])}")))
                .Order()
        );
    }

    [Fact]
    public async Task Bytes_that_are_not_text_name_no_folder()
    {
        await using TestTable table = new(["k"]);

        Assert.Contains(
            "0xFF00",
            Assert.Throws<BadDataException>(() => table.Add("id int, k binary", [1, new byte[] { 0xFF, 0 }])).Message
        );
    }

    [Fact]
    public async Task Records_without_fields_become_nulls_if_a_column_follows_and_fail_otherwise()
    {
        Batch empty = new(StructType.Empty, [], 1);
        await using TestTable widened = new(),
            bare = new();
        widened.Add(empty);
        widened.Add("id int", [1]);
        bare.Add(empty);

        Assert.Equal([null, "1"], DuckDb.Texts($"FROM read_parquet('{await widened.CompleteOneAsync()}')"));
        Assert.Contains("no fields", (await Assert.ThrowsAsync<GlueletException>(bare.Writer.CompleteAsync)).Message);
    }
}
