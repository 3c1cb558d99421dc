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
    /// <summary>A run that began longer ago is not counted on to refresh the partitions.</summary>
    private static readonly TimeSpan s_refreshTime = TimeSpan.FromMinutes(1);

    public HiveChange(IReadOnlyList<AddedFile> added)
        : base(added) { }

    public HiveChange(JsonObject record, string folder)
        : base(record, folder) { }

    /// <summary>
    /// True in the committing run itself, unless it is the one that made the partitions stale. It is not stored.
    /// </summary>
    public bool MayLeaveRefresh { get; init; }

    public override async Task<ApplyResult> ApplyAsync(TableState state, CommitRecord record)
    {
        if (!IsRewrite)
            await RegisterAsync(state, record.Run);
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
        await RegisterAsync(state, record.Run);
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
            .DistinctBy(partition => partition.Folder)
            // Format version 1 could commit a partition that Glue refuses, which must not stop the table for ever.
            .Where(partition => Readability.IsLocation(partition.Folder));

    /// <summary>Null if the table was dropped or pointed elsewhere, so that there is nothing to register.</summary>
    private async Task<CatalogTable?> GetEntryAsync(TableState state)
    {
        CatalogTable? entry = Table is null ? null : await CatalogTable.GetAsync(state.Catalog(), Table, state.Cancel);
        return entry is not null && CatalogTable.FolderOf(entry.Json) == state.Folder ? entry : null;
    }

    private async Task RegisterAsync(TableState state, string run)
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
        bool isNeeded = entry.HasStalePartitions && !(MayLeaveRefresh && await IsAnotherRunAtWorkAsync(state, run));
        if (isNeeded || entry.ColumnsRevision != ColumnsRevision)
            await registry.RefreshAsync();
    }

    /// <summary>If so, the run that changed the columns is likely refreshing. If it dies, an audit does.</summary>
    private static async Task<bool> IsAnotherRunAtWorkAsync(TableState state, string own)
    {
        string oldest = RunId.FirstAt(state.Now - s_refreshTime);
        foreach (
            string run in (await state.ListMarkedRunsAsync()).Where(run => run != own && !RunId.IsOlder(run, oldest))
        )
        {
            if (await state.ReadRecordAsync(run) is not AbortRecord)
                return true;
        }

        return false;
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
