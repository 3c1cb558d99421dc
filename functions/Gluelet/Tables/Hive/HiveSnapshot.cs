using System.Diagnostics;
using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Tables.Hive;

/// <param name="file">Null where the schema belongs in the catalog.</param>
internal sealed class HiveSnapshot(TableState state, TableLayout layout, CatalogTable? entry, SchemaFile? file)
    : TableSnapshot(entry?.Schema is { Fields.Count: > 0 } columns ? columns : file?.ReadSchema(), entry)
{
    /// <summary>Whether this run has just changed a column, and so must give the partitions the new ones.</summary>
    private bool HasOutdatedPartitions { get; init; }

    public override string? ReplacedBy => Entry?.Parameter(CatalogTable.RewriteParameter) ?? file?.ReplacedBy;

    public override bool KeepsSchema => Entry is not null && (layout.KeepsColumns || !layout.UpdatesCatalog);

    public static InvalidJobException HasOtherFormat(TableLayout layout, ILoggedTableFormat format) =>
        new(
            $"{Printable.Escape(layout.Folder)} is a {format.Title} table, "
                + $"but the job writes {layout.Storage.Classification}. "
                + $"Change the job's format to {format.Name}, or its path."
        );

    public override void RequireStorable(StructType next, bool replaces)
    {
        if (layout.Registered is not null && !KeepsSchema)
            TableInputs.WithSchema(Entry, layout, next, replaces);
    }

    public override Task RequireReplaceableAsync() => RequireNoMetadataAsync();

    public override async Task RequireRetypableAsync()
    {
        await RequireNoMetadataAsync();
        await ListPartitionsAsync();
    }

    public override async Task<TableSnapshot?> TrySaveSchemaAsync(StructType next, string? replacedBy)
    {
        if (Schema is null)
            await RequireNoMetadataAsync();
        if (file is not null)
            return await file.TryWriteAsync(file.Next(next, layout.PartitionKeys, replacedBy)) is SchemaFile written
                ? new HiveSnapshot(state, layout, entry: null, written)
                : null;

        TableName name = layout.Registered!;
        JsonObject input = TableInputs.WithSchema(Entry, layout, next, replaces: replacedBy is not null);
        if (replacedBy is not null)
            input["Parameters"]![CatalogTable.RewriteParameter] = replacedBy;
        CatalogTable saved = new(name, input.DeepClone().AsObject());
        bool isSaved = Entry is null
            ? await state.Catalog().TryCreateTableAsync(name, input, state.Cancel)
            : await state.Catalog().TryUpdateTableAsync(name, input, Entry.VersionId, state.Cancel);
        bool outdates = saved.ColumnsRevision != (Entry?.ColumnsRevision ?? 0);
        return isSaved ? new HiveSnapshot(state, layout, saved, file: null) { HasOutdatedPartitions = outdates } : null;
    }

    public override async Task<IRecordedChange?> TryPlanAsync(TableChange change)
    {
        HiveChange registered = new(change.Added)
        {
            Table = layout.Registered,
            ColumnsRevision = Entry?.ColumnsRevision ?? 0,
        };
        return change switch
        {
            TableChange.Append => registered with { SeenEntry = Entry, MayLeaveRefresh = !HasOutdatedPartitions },
            TableChange.Replace replace => registered with { Rewrite = await PlanAsync(replace) },
            TableChange.Compact compact => await TryPlanAsync(compact),
            TableChange.Retype retype => await PlanAsync(retype, registered),
            _ => throw new UnreachableException(),
        };
    }

    private async Task<Rewrite> PlanAsync(TableChange.Replace change)
    {
        string[] folders = change.Scope switch
        {
            ReplacedRows.All => [""],
            ReplacedRows.SamePartitions => [.. change.Added.Select(added => StorePath.FolderOf(added.Path)).Distinct()],
            _ => [],
        };
        List<StoredObject>[] found = await Concurrently.MapAsync(folders, folder =>
            state.ListData(state.Folder + folder).ToListAsync(state.Cancel).AsTask()
        );
        return new(
            change.Lock,
            Below(found.SelectMany(inFolder => inFolder).Select(old => old.Path)),
            layout,
            change.Schema
        )
        {
            ReplacesSchema = change.ReplacesSchema,
            ReplacesPartitions = change.Scope == ReplacedRows.All,
        };
    }

    /// <summary>No partition is new, so the catalog is left alone.</summary>
    private async Task<HiveChange?> TryPlanAsync(TableChange.Compact change)
    {
        StoredObject[] removed = [.. change.Removed.Select(live => live.Object)];
        bool[] areThere = await Concurrently.MapAsync(removed, async old =>
            (await state.Store.StatAsync(old.Path, state.Cancel))?.Version == old.Version
        );
        if (
            areThere.Contains(false)
            || !SchemaGrowth.Contains(Schema ?? StructType.Empty, change.Seen.Schema ?? StructType.Empty)
        )
            return null;
        return new(change.Added)
        {
            Rewrite = new(change.Lock, Below(removed.Select(old => old.Path)), layout, Schema: null),
        };
    }

    /// <summary>A folder that is no partition of the catalog's does not become one.</summary>
    private async Task<HiveChange> PlanAsync(TableChange.Retype change, HiveChange registered)
    {
        Dictionary<string, string[]> partitions = await ListPartitionsAsync();
        return registered with
        {
            Added =
            [
                .. change.Added.Select(added =>
                    added with
                    {
                        Partition = partitions.GetValueOrDefault(state.Folder + StorePath.FolderOf(added.Path), []),
                    }
                ),
            ],
            Rewrite = new(change.Lock, Below(change.Removed), layout, change.Schema) { ReplacesSchema = true },
        };
    }

    private string[] Below(IEnumerable<string> paths) => [.. paths.Select(path => path[state.Folder.Length..])];

    /// <summary>
    /// Files beside another format's metadata would never be read, and an overwrite would break its table.
    /// </summary>
    public async Task RequireNoMetadataAsync()
    {
        if (await TableFormats.FindAtAsync(state.Store, state.Folder, state.Cancel) is ILoggedTableFormat logged)
            throw HasOtherFormat(layout, logged);
        if (await TableFormats.FindForeignAsync(state) is string foreign)
            throw new InvalidJobException(
                $"{Printable.Escape(layout.Folder)} holds a table in the format {foreign}, "
                    + "which Gluelet cannot write. Choose another path."
            );
    }

    /// <summary>The values of each partition, by its folder.</summary>
    private async Task<Dictionary<string, string[]>> ListPartitionsAsync()
    {
        Dictionary<string, string[]> partitions = [];
        if (Entry is null || layout.PartitionKeys.Count == 0)
            return partitions;
        await foreach (JsonObject partition in state.Catalog().ListPartitionsAsync(Entry.Name, state.Cancel))
        {
            string[] values = partition.TextsAt("Values");
            if (
                CatalogTable.FolderOf(partition) is not string folder
                || !folder.StartsWith(state.Folder, StringComparison.Ordinal)
            )
            {
                throw new InvalidJobException(
                    $"the partition {Printable.Excerpt(string.Join('/', values))} of {Entry} lies "
                        + "outside the table's folder, "
                        + "so its files would keep the old type. Move it there, or drop it"
                );
            }

            partitions[folder] = values;
        }

        return partitions;
    }
}
