namespace Gluelet.Tests.Formats.Typed;

public class LibSvmTests : TypedBench
{
    private const string Lines = "# a note\n+1 2:0.5 4:3\n\n  -1.5\t 1:1e-3 3:0 \r\n0\n";

    [Theory]
    [InlineData("vectorType=sparse", "1.0 0 4 [1, 3] [0.5, 3.0]", "-1.5 0 4 [0] [0.001]", "0.0 0 4 [] []")]
    [InlineData("numFeatures=9", "1.0 0 9 [1, 3] [0.5, 3.0]", "-1.5 0 9 [0] [0.001]", "0.0 0 9 [] []")]
    [InlineData(
        "vectorType=dense",
        "1.0 1 [0.0, 0.5, 0.0, 3.0]",
        "-1.5 1 [0.001, 0.0, 0.0, 0.0]",
        "0.0 1 [0.0, 0.0, 0.0, 0.0]"
    )]
    public async Task Lines_become_Sparks_vectors(string option, params string[] rows)
    {
        string found = await AsParquetAsync(Folder.Write("in.libsvm", Lines), "--option", option);
        const string Parts = "label, features.type, features.size, features.indices::VARCHAR, features.values::VARCHAR";
        Assert.Equal(rows, DuckDb.Texts($"SELECT concat_ws(' ', {Parts}) FROM {found}"));
    }

    [Fact]
    public async Task A_vector_stays_one_through_a_table_and_compaction_and_is_written_back()
    {
        Source = """{"format": "libsvm", "format_options": {"numFeatures": 4}}""";
        await AppendAsync(Lines, "2 4:1E10");
        await ReportAsync("compact", "shop.orders");
        Assert.Contains(
            "VectorUDT",
            string.Concat(DuckDb.Texts($"SELECT decode(value) FROM parquet_kv_metadata('{Assert.Single(Files)}')"))
        );

        Succeeds(await GlueletAsync("convert", Out, Folder.Path + "back/", "--to", "libsvm"));
        Assert.Equal(
            "1.0 2:0.5 4:3.0\n-1.5 1:0.001\n0.0\n2.0 4:1.0E10\n",
            File.ReadAllText(DuckDb.DataFiles(Folder.Path + "back/").Single())
        );
    }

    [Theory]
    [InlineData("1 0:1")]
    [InlineData("1 3:1 2:1")]
    [InlineData("1 2:1 2:1")]
    [InlineData("1 2:x")]
    [InlineData("1 2:")]
    [InlineData("1 2:1,000")]
    [InlineData("1 qid:1 2:1")]
    [InlineData("1 6:1")]
    [InlineData("1 4294967297:1")]
    [InlineData("1,2 1:1")]
    public async Task A_faulty_line_is_kept_as_corrupt_or_fails_by_its_number(string line)
    {
        string source = Folder.Write("in.libsvm", $"1 1:1\n{line}\n");
        string found = await AsParquetAsync(source, "--option", "numFeatures=5");
        Assert.Equal([null, line], DuckDb.Texts($"SELECT _corrupt_record FROM {found}"));
        Assert.Contains(
            "line 2",
            await RefusalOfAsync(source, "--option", "numFeatures=5", "--option", "mode=FAILFAST")
        );
    }

    [Fact]
    public async Task Adding_to_a_table_asks_for_the_size()
    {
        Source = """{"format": "libsvm"}""";
        await AppendAsync("1 9:1");
        Folder.Write("in/more", "1 2:1");
        Assert.Contains(
            "Set numFeatures",
            (await RunAsync(Source, """{"database": "shop", "table_name": "orders"}""")).Error
        );
    }

    [Fact]
    public async Task A_dense_vector_is_not_made_for_an_index_that_is_merely_named() =>
        Assert.Contains(
            "vectorType sparse",
            await RefusalOfAsync(Folder.Write("in.libsvm", "1 2000000000:1"), "--option", "vectorType=dense")
        );

    [Fact]
    public async Task Other_columns_are_not_written()
    {
        var run = await GlueletAsync(
            "convert",
            Folder.Write("in.json", """{"label":1,"features":[1]}"""),
            Out,
            "--to",
            "libsvm"
        );
        Assert.Contains("takes a number and then a vector", run.Error);
        Assert.Empty(Files);
    }
}
