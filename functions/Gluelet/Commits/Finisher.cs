using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Execution;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tables.Delta;

namespace Gluelet.Commits;

/// <summary>Carries out a commit. Every step may be repeated, by several runs at once, and by one that wakes up long after the others are done.</summary>
internal sealed class Finisher(TableState state, RunRecord record)
{
    private string MarkerPath => state.MarkerFolder + record.Run;

    private IEnumerable<Partition> Partitions =>
        record
            .Added.Where(file => file.Partition.Count > 0 && record.Delta is null)
            .Select(file => new Partition(file.Partition, state.Folder + StorePath.FolderOf(file.Path)))
            .DistinctBy(partition => partition.Folder);

    public Task FinishAsync() => FinishAsync(isFirst: false, table: null);

    /// <summary>For the run that has just committed, which can spare some requests.</summary>
    public Task FinishOwnAsync(CatalogTable? table) => FinishAsync(isFirst: true, table);

    private async Task FinishAsync(bool isFirst, CatalogTable? table)
    {
        await Concurrently.ForEachAsync(record.Added, file => PublishAsync(file, isFirst));
        if (record.Delta is not null)
            await new DeltaCommit(state, record, record.Delta).FinishAsync(table);
        if (record.Rewrite is Rewrite rewrite)
            await FinishRewriteAsync(rewrite);
        else
            await RegisterAsync(table);

        // If only the marker goes, repair finds the staged files, and it runs before any rewrite.
        await state.DeleteAsync([.. record.Added.Select(StagedPath), MarkerPath]);
    }

    private string StagedPath(AddedFile file) =>
        (
            file.Staged.StartsWith(TableState.WideningPrefix, StringComparison.Ordinal)
                ? state.Folder
                : state.StagingFolder(record.Run)
        ) + file.Staged;

    private async Task PublishAsync(AddedFile file, bool isFirst)
    {
        string path = state.Folder + file.Path;

        // Replacing a file, even with itself, fails a query that is reading it.
        if (!isFirst && await ExistsAsync(path))
            return;
        if (await state.Store.TryPublishAsync(StagedPath(file), path, state.Cancel) || await ExistsAsync(path))
            return;

        // Without the marker, the commit was finished and a later rewrite has removed the file.
        // A Delta commit that was called off has lost its files too, as the next step finds out.
        if (
            await ExistsAsync(MarkerPath)
            && (record.Delta is null || await state.ReadRecordAsync(record.Run) is not { IsCommitted: false })
        )
        {
            throw new GlueletException(
                Printable.Escape(
                    $"{path} was committed, but both it and {StagedPath(file)} have been deleted. Restore either, or delete {MarkerPath} to go on without its rows."
                )
            );
        }
    }

    private async Task<bool> ExistsAsync(string path) => await state.Store.StatAsync(path, state.Cancel) is not null;

    /// <summary>Null if the table was dropped or pointed elsewhere, so that there is nothing to register.</summary>
    private async Task<CatalogTable?> GetTableAsync() =>
        record.Table is not null
        && await CatalogTable.GetAsync(state.Catalog(), record.Table, state.Cancel) is CatalogTable table
        && CatalogTable.FolderOf(table.Json) == state.Folder
            ? table
            : null;

    private async Task RegisterAsync(CatalogTable? known)
    {
        if (!Partitions.Any() || record.Table is null || (known ?? await GetTableAsync()) is not CatalogTable table)
            return;
        PartitionRegistry registry = new(state.Catalog(), table.Name, state.Cancel);

        // A partition that was made while a struct grew may have come too late for that run's refresh.
        if (await registry.CreateAsync(table, Partitions) > 0 || known is null)
            table = await GetTableAsync() ?? table;
        if (table.HasStalePartitions || table.ColumnsRevision != record.ColumnsRevision)
            await registry.RefreshAsync();
    }

    private async Task FinishRewriteAsync(Rewrite rewrite)
    {
        if (!await state.HoldsLockAsync(record.Run))
            return;
        if (rewrite.Schema is not null)
            await new SchemaKeeper(state, rewrite.Layout).ApplyAsync(
                record.Run,
                rewrite.Schema,
                rewrite.ReplacesSchema
            );
        if (
            rewrite.ReplacesPartitions
            && rewrite.Layout.PartitionKeys.Count > 0
            && await GetTableAsync() is CatalogTable table
        )
            await DropOtherPartitionsAsync(table);
        await RegisterAsync(known: null);
        await state.DeleteAsync([.. rewrite.Removed.Select(path => state.Folder + path)]);
        await Concurrently.ForEachAsync(record.Sources, source => BookmarkAsync(source.Id));
        await state.ReleaseLockAsync(record.Run);
    }

    private async Task DropOtherPartitionsAsync(CatalogTable table)
    {
        HashSet<string> kept = [.. Partitions.Select(partition => partition.Folder)];
        List<Partition> others = [];
        await foreach (JsonObject found in state.Catalog().ListPartitionsAsync(table.Name, state.Cancel))
        {
            string folder = CatalogTable.FolderOf(found) ?? "";
            if (!kept.Contains(folder))
                others.Add(new(found.TextsAt("Values"), folder));
        }

        if (others.Count == 0 || !await state.HoldsLockAsync(record.Run))
            return;
        try
        {
            await state
                .Catalog()
                .DeletePartitionsAsync(table.Name, [.. others.Select(partition => partition.Values)], state.Cancel);
        }
        finally
        {
            // A catalog has no conditional delete. If another run ended the turn meanwhile, an append may have filled one of these again.
            if (!await state.HoldsLockAsync(record.Run))
                await RestoreFilledAsync(table, others);
        }
    }

    private async Task RestoreFilledAsync(CatalogTable table, List<Partition> dropped)
    {
        bool[] isFilled = await Concurrently.MapAsync(dropped, async partition =>
            partition.Folder.StartsWith(state.Folder, StringComparison.Ordinal)
            && await state.ListData(partition.Folder).AnyAsync(state.Cancel)
        );
        PartitionRegistry registry = new(state.Catalog(), table.Name, state.Cancel);
        await registry.CreateAsync(table, dropped.Where((_, i) => isFilled[i]));
        await registry.RefreshAsync();
    }

    /// <summary>Every other run was decided before the rewrite committed, so only an aborted one's claim gives way.</summary>
    private async Task BookmarkAsync(string source)
    {
        Claim? held = null;
        while (!await state.TryClaimAsync(record.Job, source, record.Run, held))
        {
            held = await state.ReadClaimAsync(record.Job, source);
            if (held is not null && await state.ReadRecordAsync(held.Run) is not { IsCommitted: false })
                return;
        }
    }
}
