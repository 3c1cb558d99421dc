using System.Text.Json.Nodes;

namespace Gluelet.Catalogs;

/// <summary>Keeps a table's partitions readable: each has the table's formats and a copy of its columns.</summary>
internal sealed class PartitionRegistry(ICatalog catalog, TableName name, CancellationToken cancel)
{
    /// <summary>Each input holds all the columns, so only this many are in memory at once.</summary>
    private const int BatchSize = 500;

    private static readonly string[] s_members =
    [
        "Values",
        "LastAccessTime",
        "LastAnalyzedTime",
        "StorageDescriptor",
        "Parameters",
    ];

    /// <summary>The table's parameters that tell how to read a partition's files.</summary>
    private static readonly string[] s_inherited = [Bucketing.FormatParameter, StorageFormat.HeaderLinesParameter];

    /// <summary>Creates the partitions that are missing, and returns their number.</summary>
    public async Task<int> CreateAsync(CatalogTable table, IEnumerable<Partition> partitions)
    {
        int created = 0;
        foreach (Partition[] batch in partitions.Chunk(BatchSize))
            created += await catalog.CreatePartitionsAsync(
                name,
                [.. batch.Select(partition => InputFor(table, partition))],
                cancel
            );
        return created;
    }

    /// <summary>
    /// Gives stale partitions the table's columns, and then notes in the table that it is done.
    /// A partition has no version, so this goes on until the columns that it wrote are still the table's.
    /// </summary>
    public async Task RefreshAsync()
    {
        long? refreshed = null;
        while (await CatalogTable.GetAsync(catalog, name, cancel) is CatalogTable table)
        {
            if (refreshed != table.ColumnsRevision)
            {
                await UpdateStaleAsync(table);
                refreshed = table.ColumnsRevision;
            }
            else if (!table.HasStalePartitions || await TryNoteRefreshedAsync(table))
            {
                return;
            }
        }
    }

    /// <summary>
    /// Points the partitions below one folder at the same place below another, and returns their number.
    /// </summary>
    public async Task<int> MoveAsync(string from, string to)
    {
        List<JsonObject> moved = [];
        await foreach (JsonObject partition in catalog.ListPartitionsAsync(name, cancel))
        {
            if (
                CatalogTable.FolderOf(partition) is not string folder
                || !folder.StartsWith(from, StringComparison.Ordinal)
            )
                continue;
            if (to.Length > from.Length && folder.StartsWith(to, StringComparison.Ordinal))
                continue;
            moved.Add(TableInputs.Pick(partition, s_members));
            moved[^1]["StorageDescriptor"]!["Location"] = to + folder[from.Length..];
        }
        await catalog.UpdatePartitionsAsync(name, moved, cancel);
        return moved.Count;
    }

    /// <summary>Gives the partition of these values this folder. False if there is none.</summary>
    public async Task<bool> TryMoveAsync(Partition partition)
    {
        JsonObject? found = await catalog
            .ListPartitionsAsync(name, cancel)
            .FirstOrDefaultAsync(stored => stored.TextsAt("Values").SequenceEqual(partition.Values), cancel);
        if (found is null)
            return false;
        JsonObject moved = TableInputs.Pick(found, s_members);
        moved["StorageDescriptor"]!["Location"] = partition.Folder;
        await catalog.UpdatePartitionsAsync(name, [moved], cancel);
        return true;
    }

    private static JsonObject InputFor(CatalogTable table, Partition partition)
    {
        JsonNode descriptor = table.Json["StorageDescriptor"]!.DeepClone();
        descriptor["Location"] = partition.Folder;
        (descriptor.At("SerdeInfo", "Parameters") as JsonObject)?.Remove("path");
        JsonObject input = new() { ["Values"] = partition.Values.ToJsonArray(), ["StorageDescriptor"] = descriptor };
        if (
            table.Json["Parameters"] is JsonObject parameters
            && TableInputs.Pick(parameters, s_inherited) is { Count: > 0 } inherited
        )
            input["Parameters"] = inherited;
        return input;
    }

    /// <summary>A partition in another format is somebody else's, and its columns may go by position.</summary>
    public static bool IsStale(JsonObject partition, CatalogTable table) =>
        CatalogTable.SerDeOf(partition) == CatalogTable.SerDeOf(table.Json)
        && !TableInputs.StartsWith(table.Columns, [.. partition.ItemsAt("StorageDescriptor", "Columns")]);

    private async Task UpdateStaleAsync(CatalogTable table)
    {
        List<JsonObject> stale = [];
        await foreach (JsonObject partition in catalog.ListPartitionsAsync(name, cancel))
        {
            if (!IsStale(partition, table))
                continue;
            JsonObject input = TableInputs.Pick(partition, s_members);
            input["StorageDescriptor"]!["Columns"] = table.Columns.Select(column => column.DeepClone()).ToJsonArray();
            stale.Add(input);
            if (stale.Count < BatchSize)
                continue;
            await catalog.UpdatePartitionsAsync(name, stale, cancel);
            stale = [];
        }

        if (stale.Count > 0)
            await catalog.UpdatePartitionsAsync(name, stale, cancel);
    }

    private Task<bool> TryNoteRefreshedAsync(CatalogTable table)
    {
        JsonObject input = TableInputs.Of(table);
        TableInputs.ObjectAt(input, "Parameters")[CatalogTable.PartitionsRevisionParameter] =
            table.ColumnsRevision.ToString();
        return catalog.TryUpdateTableAsync(name, input, table.VersionId, cancel);
    }
}

/// <param name="Folder">Its full path.</param>
internal sealed record Partition(IReadOnlyList<string> Values, string Folder);
