using System.Text;

namespace Gluelet.IntegrationTests;

/// <summary>The native command line under its heap limit.</summary>
public sealed class MemoryTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public Task Thousands_of_sparse_columns_fit_256_MB() =>
        ConvertsAsync(
            100_000,
            (id, dice) => $"\"k{dice.Next(9000)}\":{id},\"k{dice.Next(9000)}\":{id}",
            "--memory",
            "256"
        );

    [Fact]
    public Task Thousands_of_partitions_beside_large_ones_fit_128_MB() =>
        ConvertsAsync(
            400_000,
            (id, dice) =>
                $"\"key\":{(id % 5 == 0 ? dice.Next(3000) : -dice.Next(8))},\"text\":\"{dice.GetHexString(200)}\"",
            "--memory",
            "128",
            "--partition-keys",
            "key"
        );

    private async Task ConvertsAsync(int rows, Func<int, Random, string> members, params string[] flags)
    {
        Random dice = new(15);
        File.WriteAllLines(
            _folder.Path + "in.json",
            Enumerable.Range(0, rows).Select(id => $"{{\"id\":{id},{members(id, dice)}}}"),
            new UTF8Encoding()
        );

        var run = await Programs.RunAsync(Programs.Cli, ["convert", "in.json", "out", .. flags], folder: _folder.Path);

        Assert.True(run.ExitCode == 0, run.Errors);
        Assert.Equal(
            [$"{rows} {rows}"],
            DuckDb.Texts(
                $"SELECT count(*) || ' ' || count(DISTINCT id) FROM read_parquet('{_folder.Path}out/**/*.parquet')"
            )
        );
    }
}
