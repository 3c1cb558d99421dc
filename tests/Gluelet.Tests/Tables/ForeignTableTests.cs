using Gluelet.Tests.Sources;

namespace Gluelet.Tests.Tables;

public class ForeignTableTests : SourceBench
{
    [Theory]
    [InlineData("metadata/00001-a.metadata.json", "Iceberg")]
    [InlineData(".hoodie/hoodie.properties", "Hudi")]
    [InlineData("_delta_log/00000000000000000000.json", "Delta")]
    public async Task A_Parquet_overwrite_leaves_a_table_of_another_format_whole(string metadata, string format)
    {
        string[] files = [Folder.Write($"out/{metadata}", "{}"), Folder.Write("out/data/a.parquet", "rows")];

        var outcome = await CallAsync(
            "convert",
            Folder.Write("a.json", """{"n": 1}"""),
            Folder.Path + "out",
            "--mode",
            "overwrite"
        );

        Fails(outcome, 2, format);
        Assert.All(files, file => Assert.True(File.Exists(file)));
    }
}
