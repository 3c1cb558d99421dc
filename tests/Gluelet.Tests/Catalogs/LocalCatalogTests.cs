using System.Text.Json.Nodes;
using Gluelet.Catalogs;

namespace Gluelet.Tests.Catalogs;

public sealed class LocalCatalogTests : IDisposable
{
    private static readonly TableName s_name = new("..", "../orders");

    private readonly TempFolder _folder = new();

    private LocalCatalog Catalog => new(_folder.Path + "catalog/");

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_table_is_created_once_and_updated_only_under_its_version()
    {
        Assert.Null(await Catalog.GetTableAsync(s_name, default));
        Assert.False(await Catalog.TryUpdateTableAsync(s_name, [], "0", default));
        Assert.True(await Catalog.TryCreateTableAsync(s_name, new() { ["Description"] = "first" }, default));
        Assert.False(await Catalog.TryCreateTableAsync(s_name, [], default));

        bool[] won = await Task.WhenAll(
            Enumerable
                .Range(0, 8)
                .Select(i =>
                    Task.Run(() =>
                        Catalog.TryUpdateTableAsync(s_name, new() { ["Description"] = $"{i}" }, "0", default)
                    )
                )
        );

        var table = await Catalog.GetTableAsync(s_name, default);
        Assert.Single(won, true);
        Assert.Equal(
            ($"{Array.IndexOf(won, true)}", "1", ".."),
            ((string)table["Description"], (string)table["VersionId"], (string)table["DatabaseName"])
        );
        Assert.Equal([_folder.Path + "catalog"], Directory.GetFileSystemEntries(_folder.Path));
    }

    [Fact]
    public async Task Partitions_are_found_by_their_values()
    {
        static JsonObject Partition(string note, params string[] values) =>
            new()
            {
                ["Values"] = values.ToJsonArray(),
                ["Parameters"] = new JsonObject { ["note"] = note },
            };
        await Assert.ThrowsAsync<GlueletException>(() =>
            Catalog.CreatePartitionsAsync(s_name, [Partition("early", "a", "b")], default)
        );
        await Catalog.TryCreateTableAsync(s_name, [], default);

        Assert.Equal(
            3,
            await Catalog.CreatePartitionsAsync(
                s_name,
                [Partition("kept", "a/b", "c"), Partition("old", "a", "b/c"), Partition("gone", "x", "y")],
                default
            )
        );
        Assert.Equal(0, await Catalog.CreatePartitionsAsync(s_name, [Partition("again", "a/b", "c")], default));
        await Catalog.UpdatePartitionsAsync(
            s_name,
            [Partition("new", "a", "b/c"), Partition("missing", "m", "n")],
            default
        );
        await Catalog.DeletePartitionsAsync(
            s_name,
            [
                ["x", "y"],
                ["m", "n"],
            ],
            default
        );

        Assert.Equal(
            ["kept", "new"],
            await Catalog
                .ListPartitionsAsync(s_name, default)
                .Select(partition => (string)partition["Parameters"]["note"])
                .Order()
                .ToArrayAsync()
        );
    }
}
