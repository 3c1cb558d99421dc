using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Storage;
using Gluelet.Tables.Delta;
using Gluelet.Tables.Hive;

namespace Gluelet.Tables;

/// <summary>The registry of table formats, and the ways to tell which one a table has.</summary>
internal static class TableFormats
{
    public static IReadOnlyList<ILoggedTableFormat> Logged { get; } = [new DeltaTableFormat()];

    /// <summary>
    /// Formats that Gluelet cannot write, each with its metadata's folder and the end of a file's name there.
    /// </summary>
    private static readonly (string Name, string Folder, string Ending)[] s_foreign =
    [
        ("Iceberg", "metadata/", ".metadata.json"),
        ("Iceberg", "metadata/", ".metadata.json.gz"),
        ("Hudi", ".hoodie/", "hoodie.properties"),
    ];

    /// <summary>Any table that is no more than its folder's files.</summary>
    public static ITableFormat Plain { get; } = new HiveTableFormat();

    public static ILoggedTableFormat? Named(string? name) =>
        Logged.FirstOrDefault(format => format.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    public static ILoggedTableFormat? Describing(CatalogTable entry) =>
        Logged.FirstOrDefault(format => format.Describes(entry));

    public static ITableFormat Of(CatalogTable entry) => Describing(entry) ?? Plain;

    public static ILoggedTableFormat? Owning(JsonObject stateDocument) =>
        Logged.FirstOrDefault(format => format.Owns(stateDocument));

    public static IRecordedChange ReadChange(JsonObject record, string folder) =>
        (Owning(record) ?? Plain).ReadChange(record, folder);

    public static async Task<ILoggedTableFormat?> FindAtAsync(
        IObjectStore store,
        string folder,
        CancellationToken cancel
    )
    {
        foreach (ILoggedTableFormat format in Logged)
        {
            if (
                await store
                    .ListAsync(folder + format.MetadataFolder, recurse: false, cancel)
                    .AnyAsync(file => !file.Path.EndsWith('/'), cancel)
            )
                return format;
        }

        return null;
    }

    /// <summary>The name of a format that Gluelet cannot write, if the folder has its metadata.</summary>
    public static async Task<string?> FindForeignAsync(TableState state)
    {
        foreach (
            IGrouping<(string Name, string Folder), string> endings in s_foreign.GroupBy(
                sign => (sign.Name, sign.Folder),
                sign => sign.Ending
            )
        )
        {
            bool IsSign(StoredObject file) =>
                endings.Any(ending => file.Path.EndsWith(ending, StringComparison.Ordinal));
            if (await state.List(state.Folder + endings.Key.Folder).AnyAsync(IsSign, state.Cancel))
                return endings.Key.Name;
        }

        return null;
    }
}
