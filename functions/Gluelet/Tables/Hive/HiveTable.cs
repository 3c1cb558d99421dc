using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Storage;
using Gluelet.Tables.Writing;
using Gluelet.Types;

namespace Gluelet.Tables.Hive;

/// <summary>Its schema is in the catalog, or for a target that registers no table, under <c>_gluelet/</c>.</summary>
internal sealed class HiveTable(TableState state, TableLayout layout) : ITable
{
    public TableState State => state;

    public async Task<TableSnapshot> ReadAsync(bool toReplace = false)
    {
        if (
            layout.Name is not null
            && await CatalogTable.GetAsync(state.Catalog(), layout.Name, state.Cancel) is CatalogTable entry
        )
        {
            entry.RequireFits(layout);
            return new HiveSnapshot(state, layout, entry, file: null);
        }

        if (layout.Registered is not null)
            return new HiveSnapshot(state, layout, entry: null, file: null);

        SchemaFile file = await SchemaFile.ReadAsync(state);
        if (file.Content is not null && TableFormats.Owning(file.Content) is ILoggedTableFormat other)
            throw HiveSnapshot.HasOtherFormat(layout, other);
        if (file.Content is not null && !toReplace)
            layout.RequireKeys(file.PartitionKeys);
        return new HiveSnapshot(state, layout, entry: null, file);
    }

    public async Task<TableSnapshot> RestoreAsync(string job, Action<string> warn)
    {
        TableSnapshot current = await ReadAsync();
        bool isWhole = current.Entry is not null && current.Entry.Parameter(CatalogTable.RestoringParameter) is null;
        if (
            layout.Registered is null
            || isWhole
            || await new TableRestorer(state, layout, job).RunAsync(current.Entry) is not string warning
        )
            return current;
        warn(warning);
        return await ReadAsync();
    }

    public async Task<StructType?> FindDroppedSchemaAsync()
    {
        if (layout.Registered is not TableName name || (await ReadAsync()).Entry is not null || !await HoldsDataAsync())
            return null;
        return (await state.ReadAsync(state.DroppedTablePath))?.Content["table"] is JsonObject dropped
            ? new CatalogTable(name, dropped).Schema
            : null;
    }

    public Task RequireOwnFormatAsync() =>
        new HiveSnapshot(state, layout, entry: null, file: null).RequireNoMetadataAsync();

    public async Task<bool> HoldsDataAsync() => await state.ListData(state.Folder).AnyAsync(state.Cancel);

    public async Task<LiveFiles> ListFilesAsync(string? after = null, int limit = int.MaxValue)
    {
        StructType? schema = (await ReadAsync(toReplace: true)).Schema;

        // The files of a folder share its name and its values, of which there may be a million.
        Dictionary<string, LiveFile> firstOfFolder = [];
        List<LiveFile> files = [];
        await foreach (StoredObject found in state.ListData(state.Folder, after).Where(found => found.Size > 0))
        {
            // Only files of one folder are merged, so a folder is divided only if it is far too large.
            string folder = StorePath.FolderOf(found.Path[state.Folder.Length..]);
            if (files.Count >= (firstOfFolder.ContainsKey(folder) ? 2L * limit : limit))
                return new(schema, layout.PartitionKeys, files) { Rest = files[^1].Object.Path };
            if (!firstOfFolder.TryGetValue(folder, out LiveFile? first))
                firstOfFolder[folder] = first = new(found, folder, PartitionFolder.ValuesOf(folder));
            files.Add(first with { Object = found });
        }

        return new(schema, layout.PartitionKeys, files);
    }

    public async Task AuditCatalogAsync()
    {
        if (
            layout.Registered is not null
            && layout.PartitionKeys.Count > 0
            && (await ReadAsync()).Entry is CatalogTable entry
        )
            await PartitionAudit.RunAsync(state, entry);
    }

    /// <summary>
    /// A run that dies between growing a struct and committing leaves the partitions behind the table.
    /// </summary>
    public async Task RepairCatalogAsync()
    {
        if (layout.Registered is TableName name && (await ReadAsync()).Entry is { HasStalePartitions: true })
            await new PartitionRegistry(state.Catalog(), name, state.Cancel).RefreshAsync();
    }
}
