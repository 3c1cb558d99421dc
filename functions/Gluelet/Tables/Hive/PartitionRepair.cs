using System.Text;
using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Columns;
using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Formats.Folders;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Tables.Hive;

/// <summary>MSCK REPAIR TABLE: registers the <c>key=value</c> folders that hold files, and removes nothing.</summary>
internal static class PartitionRepair
{
    public static async Task<RepairResult> RunAsync(TableState state, CatalogTable table)
    {
        Field[] keys = [.. table.KeySchema.Fields];
        if (keys.Length == 0)
            return new(0, []);
        SortedSet<string> folders = new(StringComparer.Ordinal);
        await foreach (StoredObject file in state.ListData(state.Folder))
            folders.Add(
                state.Folder
                    + string.Concat(
                        file.Path[state.Folder.Length..].Split('/')[..^1].Take(keys.Length).Select(name => name + "/")
                    )
            );

        HashSet<string> taken = [];
        await foreach (JsonObject known in state.Catalog().ListPartitionsAsync(table.Name, state.Cancel))
        {
            folders.Remove(CatalogTable.FolderOf(known) ?? "");
            taken.Add(known.TextsAt("Values").ToJsonArray().ToText());
        }

        List<Partition> missing = [];
        List<string> strays = [];
        foreach (string folder in folders)
        {
            FolderValue[] named = FolderNames.Parse(folder[state.Folder.Length..]);
            string[] values = [.. named.Select(value => value.Text ?? FolderValue.Null)];
            if (
                named.Length == keys.Length
                && Readability.IsLocation(folder)
                && keys.Zip(named, Fits).All(fits => fits)
                && taken.Add(values.ToJsonArray().ToText())
            )
                missing.Add(new(values, folder));
            else
                strays.Add(folder);
        }
        return new(
            await new PartitionRegistry(state.Catalog(), table.Name, state.Cancel).CreateAsync(table, missing),
            strays
        );
    }

    /// <summary>One value of another type would fail every query of the table.</summary>
    private static bool Fits(Field key, FolderValue value) =>
        key.Name.Equals(value.Key, StringComparison.OrdinalIgnoreCase)
        && (
            value.Text is null
            || TextValues.Default.TryAppend(Encoding.UTF8.GetBytes(value.Text), new ColumnBuilder(key.Type))
        );
}
