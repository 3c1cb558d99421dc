using Gluelet.Tests.Upkeep;

namespace Gluelet.Tests.Formats.Typed;

/// <summary>Java/make.py wrote the files that are kept.</summary>
public abstract class TypedBench : UpkeepBench
{
    private protected static string ByJava(string name) =>
        $"{Repository.Root}tests/Gluelet.Tests/Formats/Typed/Java/{name}";

    private protected static void AssertSameRows(string expected, string found)
    {
        Assert.Equal(Types($"FROM {expected}"), Types($"FROM {found}"));
        Assert.Equal(DuckDb.Rows($"FROM {expected}"), DuckDb.Rows($"FROM {found}"));
    }

    /// <summary>Converts to Parquet in a new folder, and returns what reads that.</summary>
    private protected async Task<string> AsParquetAsync(string path, params string[] flags)
    {
        string folder = $"{Folder.Path}{Guid.NewGuid():N}/";
        Succeeds(await GlueletAsync(["convert", path, folder, .. flags]));
        return DuckDb.Scan(DuckDb.DataFiles(folder), partitions: false);
    }

    private protected async Task<string> RefusalOfAsync(string path, params string[] flags)
    {
        var run = await GlueletAsync(["convert", path, Out, .. flags]);
        Assert.Equal(1, run.Code);
        Assert.Contains(Path.GetFileName(path), run.Error);
        Assert.Empty(Files);
        return run.Error;
    }
}
