using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Storage;

namespace Gluelet.Tables.Hive;

/// <summary>
/// Readers see a file once it is published, so what is left to do is the catalog's part and the removals.
/// </summary>
internal sealed record HiveChange : RecordedChange
{
    public HiveChange(IReadOnlyList<AddedFile> added)
        : base(added) { }

    public HiveChange(JsonObject record, string folder)
        : base(record, folder) { }

    public override async Task<ApplyResult> ApplyAsync(TableState state, CommitRecord record)
    {
        if (!IsRewrite)
            await RegisterAsync(state);
        return ApplyResult.Done;
    }

    public override async Task ApplyUnderLockAsync(TableState state, CommitRecord record)
    {
        Rewrite rewrite = Rewrite!;
        if (rewrite.Schema is not null)
            await new SchemaAgreement(new HiveTable(state, rewrite.Layout)).ApplyAsync(
                record.Run,
                rewrite.Schema,
                rewrite.ReplacesSchema
            );
        if (
            rewrite.ReplacesPartitions
            && rewrite.Layout.PartitionKeys.Count > 0
            && await GetEntryAsync(state) is CatalogTable entry
        )
            await DropOtherPartitionsAsync(state, record.Run, entry);
        await RegisterAsync(state);
        await state.DeleteAsync([.. rewrite.Removed.Select(path => state.Folder + path)]);
    }

    private static async Task RestoreFilledAsync(TableState state, CatalogTable entry, List<Partition> dropped)
    {
        bool[] isFilled = await Concurrently.MapAsync(dropped, async partition =>
            partition.Folder.StartsWith(state.Folder, StringComparison.Ordinal)
            && await state.ListData(partition.Folder).AnyAsync(state.Cancel)
        );
        PartitionRegistry registry = new(state.Catalog(), entry.Name, state.Cancel);
        await registry.CreateAsync(entry, dropped.Where((_, i) => isFilled[i]));
        await registry.RefreshAsync();
    }

    private IEnumerable<Partition> PartitionsIn(TableState state) =>
        Added
            .Where(file => file.Partition.Count > 0)
            .Select(file => new Partition(file.Partition, state.Folder + StorePath.FolderOf(file.Path)))
            .DistinctBy(partition => partition.Folder);

    /// <summary>Null if the table was dropped or pointed elsewhere, so that there is nothing to register.</summary>
    private async Task<CatalogTable?> GetEntryAsync(TableState state)
    {
        CatalogTable? entry = Table is null ? null : await CatalogTable.GetAsync(state.Catalog(), Table, state.Cancel);
        return entry is not null && CatalogTable.FolderOf(entry.Json) == state.Folder ? entry : null;
    }

    private async Task RegisterAsync(TableState state)
    {
        if (
            !PartitionsIn(state).Any()
            || Table is null
            || (SeenEntry ?? await GetEntryAsync(state)) is not CatalogTable entry
        )
            return;

        // A partition that was made while a struct grew may have come too late for that run's refresh.
        PartitionRegistry registry = new(state.Catalog(), entry.Name, state.Cancel);
        if (await registry.CreateAsync(entry, PartitionsIn(state)) > 0 || SeenEntry is null)
            entry = await GetEntryAsync(state) ?? entry;
        if (entry.HasStalePartitions || entry.ColumnsRevision != ColumnsRevision)
            await registry.RefreshAsync();
    }

    private async Task DropOtherPartitionsAsync(TableState state, string run, CatalogTable entry)
    {
        HashSet<string> kept = [.. PartitionsIn(state).Select(partition => partition.Folder)];
        List<Partition> others = [];
        await foreach (JsonObject found in state.Catalog().ListPartitionsAsync(entry.Name, state.Cancel))
        {
            string folder = CatalogTable.FolderOf(found) ?? "";
            if (!kept.Contains(folder))
                others.Add(new(found.TextsAt("Values"), folder));
        }

        if (others.Count == 0 || !await state.HoldsLockAsync(run))
            return;
        try
        {
            await state
                .Catalog()
                .DeletePartitionsAsync(entry.Name, [.. others.Select(partition => partition.Values)], state.Cancel);
        }
        finally
        {
            // A catalog has no conditional delete. If another run released the lock meanwhile, an append may have
            // filled one of these again.
            if (!await state.HoldsLockAsync(run))
                await RestoreFilledAsync(state, entry, others);
        }
    }
}
