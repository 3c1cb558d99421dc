using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Storage;
using Gluelet.Tables.Delta.Log;
using Gluelet.Types;

namespace Gluelet.Tables.Delta;

/// <summary>
/// The schema that writers of a Delta table go by: the log's, and then the fields that runs have agreed on in <c>schema.json</c>.
/// Types are agreed there before a commit, so that a new column and its rows reach the log in one entry.
/// </summary>
internal static class DeltaSchema
{
    /// <summary>The member of <c>schema.json</c> that says which version of the log it adds to.</summary>
    public const string VersionMember = "deltaVersion";

    /// <param name="toReplace">A table whose data and schema are all replaced may take other partition keys.</param>
    public static async Task<SchemaSnapshot> ReadAsync(TableState state, TableLayout layout, bool toReplace)
    {
        CatalogTable? table = layout.Name is null
            ? null
            : await CatalogTable.GetAsync(state.Catalog(), layout.Name, state.Cancel);
        if (table is not null)
            DeltaCatalog.RequireFits(table, layout.Folder);
        StateFile? file = await state.ReadAsync(state.SchemaPath);
        DeltaHead head = await new DeltaLog(state).ReadHeadAsync();
        if (!head.Exists)
            head = await RequireNoOtherDataAsync(state, head);
        DeltaProtocol.RequireWritable(state.Folder, head);
        if (head.Exists && !toReplace && !layout.HasKeys(head.PartitionKeys))
        {
            throw new InvalidJobException(
                Printable.Escape(
                    $"{layout.Folder} has the partition keys [{string.Join(", ", head.PartitionKeys)}], but the job has [{string.Join(", ", layout.PartitionKeys)}]. "
                        + "Change the job to match, or overwrite the table."
                )
            );
        }

        // What was agreed before the log lost a column or changed a type no longer holds.
        StructType? agreed =
            file?.Content.NumberAt(VersionMember) is long version
            && version >= head.GrownSince
            && version <= head.Version
                ? file.As(json => SparkSchemaJson.Read(SchemaText.Member(json, "schema")) as StructType)
                : null;
        StructType? logged = head.Schema;
        return new(
            logged is null || agreed is null ? logged ?? agreed : TypeMerge.ByName(logged, agreed, (ofLog, _) => ofLog),
            table,
            file
        )
        {
            Log = head,
        };
    }

    /// <summary>A first commit publishes its files before its entry, but keeps its marker until after.</summary>
    private static async Task<DeltaHead> RequireNoOtherDataAsync(TableState state, DeltaHead none)
    {
        if (await state.ListData(state.Folder).FirstOrDefaultAsync(state.Cancel) is not StoredObject file)
            return none;
        foreach (string run in await state.ListMarkedRunsAsync())
        {
            if (await state.ReadRecordAsync(run) is { Delta: not null })
                return none;
        }

        return await new DeltaLog(state).ReadHeadAsync() is { Exists: true } head
            ? head
            : throw new InvalidJobException(
                Printable.Escape(
                    $"{state.Folder} holds files, such as {file.Path[state.Folder.Length..]}, but no Delta log, and a new log would hide their rows. Write the Delta table to an empty folder."
                )
            );
    }
}
