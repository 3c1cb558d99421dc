using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Storage;

namespace Gluelet.Tables.Hive;

/// <summary>
/// Deals with a target whose folder holds files while its table is missing. The bookmark would pass over their sources,
/// so a table that was simply created anew would lack their columns and partitions.
/// </summary>
internal sealed class TableRestorer(TableState state, TableLayout layout, string job)
{
    private TableName Table => layout.Registered!;

    /// <summary>Keeps a table's definition beside its data, if Gluelet wrote there.</summary>
    public static async Task RememberAsync(TableState state, CatalogTable table)
    {
        if (!await state.List(StorePath.FolderOf(state.DroppedTablePath), recurse: true).AnyAsync(state.Cancel))
            return;
        JsonObject content = new() { ["database"] = table.Name.Database, ["table"] = TableInputs.Of(table) };
        await state.TryWriteAsync(
            state.DroppedTablePath,
            content,
            (await state.ReadAsync(state.DroppedTablePath))?.Version
        );
    }

    /// <summary>Returns a warning, or null if the table is simply new.</summary>
    /// <param name="table">Null, or a table whose restoring was cut short.</param>
    public async Task<string?> RunAsync(CatalogTable? table)
    {
        if (table is null)
        {
            if (!await state.ListData(state.Folder).AnyAsync(state.Cancel))
                return null;
            if (
                await state.ReadAsync(state.DroppedTablePath) is StateFile saved
                && saved.Content["table"] is JsonObject definition
            )
                await CreateAsync(definition.DeepClone().AsObject());
            if ((table = await GetAsync()) is null)
                return await ExplainAsync();
            if (table.Parameter(CatalogTable.RestoringParameter) is null)
                return null;
        }

        await PartitionRepair.RunAsync(state, table);
        await state.DeleteAsync([state.DroppedTablePath]);
        while (await GetAsync() is CatalogTable marked && marked.Parameter(CatalogTable.RestoringParameter) is not null)
        {
            JsonObject input = TableInputs.Of(marked);
            TableInputs.ObjectAt(input, "Parameters").Remove(CatalogTable.RestoringParameter);
            await state.Catalog().TryUpdateTableAsync(Table, input, marked.VersionId, state.Cancel);
        }
        return Printable.Escape(
            $"The table {Table} was dropped and its files were kept, "
                + $"so it is registered again with all that {state.Folder} holds."
        );
    }

    private Task<CatalogTable?> GetAsync() => CatalogTable.GetAsync(state.Catalog(), Table, state.Cancel);

    /// <summary>The mark stays until every partition is back, so that whoever comes next finishes the work.</summary>
    private async Task CreateAsync(JsonObject input)
    {
        input["Name"] = Table.Table;
        TableInputs.MoveTo(input, state.Folder);
        TableInputs.ObjectAt(input, "Parameters")[CatalogTable.RestoringParameter] = "true";
        new CatalogTable(Table, input).RequireFits(layout);
        await state.Catalog().TryCreateTableAsync(Table, input, state.Cancel);
    }

    private async Task<string?> ExplainAsync()
    {
        StoredObject? claimed = await state.List(state.ClaimFolder(job)).FirstOrDefaultAsync(state.Cancel);
        if (
            claimed is not null
            && await state.ReadClaimAsync(job, StorePath.NameOf(claimed.Path)) is Claim claim
            && await state.ReadRecordAsync(claim.Run) is CommitRecord { Change: RecordedChange change }
            && change.Table == Table
        )
        {
            // The table is created before that claim can count, but perhaps after this run looked for it.
            if (await GetAsync() is not null)
                return null;
            throw new GlueletException(
                Printable.Escape(
                    $"The table {Table} is no longer in the catalog, but {state.Folder} holds its files, "
                        + "which the bookmark will not read again. "
                        + $"Create the table again and run 'gluelet table repair {Table}', "
                        + "or run the job once with the mode overwrite, or empty the folder."
                )
            );
        }
        return Printable.Escape(
            $"{state.Folder} holds files from before the table {Table}, which gets only the columns and "
                + $"partitions of new rows. Once it exists, 'gluelet table repair {Table}' adds the other partitions."
        );
    }
}
