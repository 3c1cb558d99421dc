using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Gluelet.Catalogs;

namespace Gluelet.Tests.Simulation;

/// <summary>Glue as one process sees it, with one table. It refuses what Glue refuses.</summary>
internal sealed class MemoryCatalog(World world, Sandbox sandbox) : ICatalog
{
    private static readonly string[] s_outputOnly =
    [
        "DatabaseName",
        "TableName",
        "VersionId",
        "CreateTime",
        "CreationTime",
        "UpdateTime",
        "CreatedBy",
        "CatalogId",
    ];

    public Task<JsonObject> GetTableAsync(TableName name, CancellationToken cancel) =>
        sandbox.RequestAsync("GetTable", () => world.Table?.DeepClone().AsObject(), cancel);

    public Task<bool> TryCreateTableAsync(TableName name, JsonObject input, CancellationToken cancel) =>
        sandbox.RequestAsync("CreateTable", () => world.Table is null && Save(input), cancel);

    public Task<bool> TryUpdateTableAsync(
        TableName name,
        JsonObject input,
        string versionId,
        CancellationToken cancel
    ) =>
        sandbox.RequestAsync(
            "UpdateTable",
            () =>
                ((string)world.Table?["VersionId"] == versionId || world.IgnoresCondition("table", versionId))
                && Save(input),
            cancel
        );

    public Task DeleteTableAsync(TableName name, CancellationToken cancel) =>
        sandbox.RequestAsync(
            "DeleteTable",
            () =>
            {
                world.Partitions.Clear();
                return world.Table = null;
            },
            cancel
        );

    public async IAsyncEnumerable<JsonObject> ListTablesAsync(
        string database,
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        if (
            await sandbox.RequestAsync(
                "GetTables",
                () => database is null or "shop" ? world.Table?.DeepClone().AsObject() : null,
                cancel
            ) is
            { } table
        )
            yield return table;
    }

    public Task<string> GetDatabaseLocationAsync(string database, CancellationToken cancel) =>
        sandbox.RequestAsync<string>("GetDatabase", () => null, cancel);

    public async IAsyncEnumerable<JsonObject> ListPartitionsAsync(
        TableName name,
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        foreach (
            var partition in await sandbox.RequestAsync(
                "GetPartitions",
                () => world.Partitions.Values.Select(each => each.DeepClone().AsObject()).ToList(),
                cancel
            )
        )
            yield return partition;
    }

    public async Task<int> CreatePartitionsAsync(
        TableName name,
        IReadOnlyList<JsonObject> inputs,
        CancellationToken cancel
    )
    {
        int created = await sandbox.RequestAsync(
            "CreatePartitions",
            () =>
                world.Table is null ? -1 : inputs.Count(input => world.Partitions.TryAdd(KeyOf(input), Stored(input))),
            cancel,
            () => inputs.Any(input => !world.Partitions.ContainsKey(KeyOf(input)) && world.IsStale(input))
        );
        return created >= 0 ? created : throw new GlueletException("the table is not in the catalog");
    }

    public Task UpdatePartitionsAsync(TableName name, IReadOnlyList<JsonObject> inputs, CancellationToken cancel) =>
        sandbox.RequestAsync(
            "UpdatePartitions",
            () =>
            {
                foreach (var input in inputs.Where(input => world.Partitions.ContainsKey(KeyOf(input))))
                    world.Partitions[KeyOf(input)] = Stored(input);
                return true;
            },
            cancel,
            () => inputs.Any(world.IsStale)
        );

    public Task DeletePartitionsAsync(
        TableName name,
        IReadOnlyList<IReadOnlyList<string>> values,
        CancellationToken cancel
    )
    {
        string turn =
            world.Get(World.LockPath) is { } open
            && world.Text(World.LockPath).Contains("\"run\"", StringComparison.Ordinal)
                ? open.Version
                : null;
        return sandbox.RequestAsync(
            "DeletePartitions",
            () => values.Count(each => world.Partitions.Remove(string.Join('/', each))),
            cancel,
            () => world.Get(World.LockPath)?.Version != turn
        );
    }

    private static string KeyOf(JsonObject partition) =>
        string.Join('/', partition["Values"].AsArray().Select(value => (string)value));

    private static JsonObject Stored(JsonObject input)
    {
        Assert.DoesNotContain(input, member => s_outputOnly.Contains(member.Key));
        var stored = input.DeepClone().AsObject();
        stored["DatabaseName"] = "shop";
        return stored;
    }

    private bool Save(JsonObject input)
    {
        var table = Stored(input);
        var names = World
            .ColumnsOf(table)
            .Select(column => column.Split(' ')[0])
            .Concat(table["PartitionKeys"].AsArray().Select(key => (string)key["Name"]))
            .ToList();
        Assert.Equal(names.Count, names.Distinct().Count());
        table["VersionId"] = (int.Parse((string)world.Table?["VersionId"] ?? "-1") + 1).ToString();
        world.Table = table;
        return true;
    }
}
