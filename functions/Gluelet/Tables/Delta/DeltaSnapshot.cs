using System.Diagnostics;
using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Tables.Delta.Log;
using Gluelet.Types;

namespace Gluelet.Tables.Delta;

/// <summary>
/// Writers go by the log's schema, and then by the fields that runs have agreed on in <c>schema.json</c>. Types are
/// agreed there before a commit, so that a new column and its rows reach the log in one entry.
/// </summary>
internal sealed class DeltaSnapshot(
    TableState state,
    TableLayout layout,
    CatalogTable? entry,
    SchemaFile file,
    DeltaHead head
) : TableSnapshot(SchemaOf(file, head), entry)
{
    /// <summary>The member of <c>schema.json</c> that says which version of the log it adds to.</summary>
    public const string VersionMember = "deltaVersion";

    /// <summary>The member that says that another engine created the table.</summary>
    private const string DeclaredMember = "declared";

    public DeltaHead Head => head;

    public override string? ReplacedBy => file.ReplacedBy;

    public override void RequireStorable(StructType next, bool replaces)
    {
        if (layout.Registered is TableName name)
            DeltaCatalog.InputFor(Entry, name, layout.Folder, next, layout.IsManaged);
    }

    public override Task RequireReplaceableAsync() =>
        DeltaProtocol.IsAppendOnly(head)
            ? throw new InvalidJobException(
                $"the Delta table {Printable.Escape(state.Folder)} has delta.appendOnly set, "
                    + "so its rows cannot be replaced. Use the mode append"
            )
            : Task.CompletedTask;

    public override async Task RequireRetypableAsync()
    {
        await RequireReplaceableAsync();
        List<DeltaFile> files = await DeltaReplay.LiveFilesAsync(state, head);
        if (files.Find(live => !live.Path.StartsWith(state.Folder, StringComparison.Ordinal)) is DeltaFile outside)
            throw new InvalidJobException(
                Printable.Escape($"{outside.Path} lies outside its table, {state.Folder}, which so cannot be rewritten")
            );
    }

    public override async Task<TableSnapshot?> TrySaveSchemaAsync(StructType next, string? replacedBy)
    {
        RequireStorable(next, replaces: true);
        JsonObject content = file.Next(next, layout.PartitionKeys, replacedBy);
        content[VersionMember] = head.Version;
        if (replacedBy is null && IsDeclared(file, head))
            content[DeclaredMember] = true;
        return await file.TryWriteAsync(content) is SchemaFile written
            ? new DeltaSnapshot(state, layout, Entry, written, head)
            : null;
    }

    public override async Task<IRecordedChange?> TryPlanAsync(TableChange change) =>
        change switch
        {
            TableChange.Append => Registered(change) with { Schema = Schema, SeenEntry = Entry },
            TableChange.Replace replace => await TryPlanAsync(replace),
            TableChange.Compact compact => await TryPlanAsync(compact),
            TableChange.Retype retype => await TryPlanAsync(retype),
            _ => throw new UnreachableException(),
        };

    private static bool IsDeclared(SchemaFile file, DeltaHead head) =>
        head.Exists && (file.Content is null || file.Content.ContainsKey(DeclaredMember));

    private static StructType? SchemaOf(SchemaFile file, DeltaHead head)
    {
        // What was agreed before the log lost a column or changed a type no longer holds.
        bool stillHolds =
            file.Content.NumberAt(VersionMember) is long version
            && version >= head.GrownSince
            && version <= head.Version;
        StructType? agreed = stillHolds ? file.ReadSchema() : null;
        StructType? logged = head.Schema;
        StructType? schema =
            logged is null || agreed is null ? logged ?? agreed : TypeMerge.ByName(logged, agreed, (ofLog, _) => ofLog);
        return IsDeclared(file, head) ? schema?.AsDeclared() : schema;
    }

    private DeltaChange Registered(TableChange change) =>
        new(change.Added, head, layout.PartitionKeys) { Table = layout.Registered, IsManaged = layout.IsManaged };

    private async Task<RecordedChange?> TryPlanAsync(TableChange.Replace change)
    {
        if (head.Exists && change.Scope == ReplacedRows.None)
            return null;
        Rewrite rewrite = new(change.Lock, Removed: [], layout, change.Schema)
        {
            ReplacesSchema = change.ReplacesSchema,
        };

        // A log cannot begin without a schema.
        if (!head.Exists && change.Schema is null)
            return new RecordedChange([]) { Rewrite = rewrite };

        IEnumerable<DeltaFile> replaced = await DeltaReplay.LiveFilesAsync(state, head);
        if (change.Scope == ReplacedRows.SamePartitions)
        {
            StructType keys = PartitionValues.KeysOf(Schema, head.PartitionKeys);
            HashSet<PartitionValues> filled =
            [
                .. change.Added.Select(added => new PartitionValues(keys, added.Partition)),
            ];
            replaced = replaced.Where(live => filled.Contains(new(keys, live.PartitionValues)));
        }

        return Registered(change) with
        {
            Rewrite = rewrite,
            Schema = change.Schema,
            Removed = [.. replaced.Select(live => live.Logged)],
        };
    }

    /// <summary>The old files stay for readers of old versions. Only the widening's own notes are deleted.</summary>
    private async Task<DeltaChange?> TryPlanAsync(TableChange.Retype change)
    {
        List<DeltaFile> live = await DeltaReplay.LiveFilesAsync(state, head);
        ILookup<bool, string> isNote = change.Removed.ToLookup(path =>
            path.StartsWith(state.Folder + TableState.WideningPrefix, StringComparison.Ordinal)
        );
        if (!isNote[false].ToHashSet().SetEquals(live.Select(each => each.Path)))
            return null;
        string[] notes = [.. isNote[true].Select(path => path[state.Folder.Length..])];
        return new(change.Added, head, head.PartitionKeys)
        {
            Table = layout.Registered,
            IsManaged = layout.IsManaged,
            Rewrite = new(change.Lock, notes, layout, change.Schema) { ReplacesSchema = true },
            Schema = change.Schema,
            Removed = [.. live.Select(each => each.Logged)],
        };
    }

    private async Task<DeltaChange?> TryPlanAsync(TableChange.Compact change)
    {
        HashSet<string> paths = [.. change.Removed.Select(live => live.Object.Path)];
        bool RemovesAny(DeltaEntry later) =>
            later.All("remove").Any(remove => paths.Contains(DeltaFile.PathOf(state.Folder, remove)));

        long seen = change.Seen.Version;
        if (
            !SchemaGrowth.Contains(head.Schema ?? StructType.Empty, change.Seen.Schema!)
            || await new DeltaLog(state)
                .ReadAsync(seen + 1, head.Version - seen, step: 1)
                .AnyAsync(RemovesAny, state.Cancel)
        )
        {
            return null;
        }

        return new(change.Added, head, head.PartitionKeys)
        {
            Rewrite = new(change.Lock, Removed: [], layout, Schema: null),
            Removed = [.. change.Removed.Select(live => live.LoggedPath!)],
            ChangesData = false,
        };
    }
}
