using System.Formats.Tar;
using System.IO.Compression;
using Gluelet.Aws;
using Gluelet.Catalogs;
using Gluelet.Cli;
using Gluelet.Execution;
using Gluelet.Sql;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Tests.Upgrade;

/// <summary>
/// Tables, bookmarks and a local catalog that each format version wrote. make-fixture says what they hold.
/// </summary>
public sealed class ReleasedFormatTests : IDisposable
{
    private static readonly string[] s_tablesOfOrders = ["hive", "delta", "follower", "snapshot"];

    private readonly TempFolder _folder = new();

    public static TheoryData<int> Versions => [.. Enumerable.Range(1, StateFile.NewestFormatVersion)];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Versions))]
    public async Task Its_jobs_go_on_where_they_stopped_and_keep_their_columns(int version)
    {
        Unpack(version);
        _folder.Write("raw/orders/3.json", """{"id": 3, "day": "b", "UNIT PRICE": 3, "s": {"n": 3, "m": 1}}""");

        await CallAsync("run", _folder.Path + "jobs");
        await CallAsync("compact", "shop.hive", "--catalog", "glue");
        await CallAsync("compact", "shop.delta", "--catalog", "glue");
        await CallAsync("run", _folder.Path + "jobs");

        foreach (string table in s_tablesOfOrders)
            Assert.Equal(
                """{"rows":3,"ids":6,"prices":6,"n":6}""",
                await QueryAsync(
                    "SELECT count(*) AS rows, sum(id) AS ids, sum(unit_price) AS prices, "
                        + $"sum(s.n) AS n FROM shop.{table}"
                )
            );
    }

    [Theory]
    [MemberData(nameof(Versions))]
    public async Task What_it_rescued_comes_back_when_the_column_is_widened(int version)
    {
        Unpack(version);

        await CallAsync("table", "widen", "shop.prices", "unit_price", "double", "--catalog", "glue");

        Assert.Equal("""{"total":20.5}""", await QueryAsync("SELECT sum(unit_price) AS total FROM shop.prices"));
    }

    private void Unpack(int version)
    {
        string fixture = $"{Repository.Root}tests/Gluelet.Tests/Upgrade/format-{version}.tar.gz";
        using GZipStream tar = new(File.OpenRead(fixture), CompressionMode.Decompress);
        TarFile.ExtractToDirectory(tar, _folder.Path, overwriteFiles: false);
    }

    private Task<string> QueryAsync(string query) => CallAsync("sql", query, "--json");

    private async Task<string> CallAsync(params string[] args)
    {
        FolderBuckets buckets = new(
            new Dictionary<string, string> { ["raw"] = _folder.Path + "raw/", ["lake"] = _folder.Path + "lake/" }
        );
        LocalCatalog catalog = new(_folder.Path + ".gluelet/");
        JobEnvironment environment = new(
            new RoutingStore(new LocalStore(), buckets),
            _ => catalog,
            MemoryBudget.Default
        )
        {
            Sql = new DuckDbEngine(),
        };
        using StringWriter output = new();
        using StringWriter error = new();
        int code = await CommandLine.RunAsync(args, new(output, error, _ => environment), default);
        Assert.True(code == 0, error.ToString());
        return output.ToString().Trim();
    }
}
