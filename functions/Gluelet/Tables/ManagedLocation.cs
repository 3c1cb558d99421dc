using Gluelet.Catalogs;
using Gluelet.Storage;

namespace Gluelet.Tables;

/// <summary>Finds the folder of a target that gives no path.</summary>
internal static class ManagedLocation
{
    /// <summary>A made-up folder of this table alone, for a job that is checked and not run.</summary>
    public static string StandInFor(TableName name, CatalogKind kind) =>
        $"{(kind == CatalogKind.Glue ? StorePath.S3Scheme : "/")}MANAGED/{name.Database}/{name.Table}/";

    /// <summary>An existing table's own folder, or else one below its database's location.</summary>
    public static async Task<(string Folder, bool IsManaged)> FindAsync(
        TableName name,
        CatalogKind kind,
        ICatalog catalog,
        IObjectStore store
    )
    {
        if (await CatalogTable.GetAsync(catalog, name, default) is CatalogTable table)
            return Of(table);
        string folder =
            Checked(
                CatalogTable.AsFolder(await catalog.GetDatabaseLocationAsync(name.Database, default)),
                $"the database {name.Database}"
            )
            + name.Table
            + "/";
        if (
            !await store
                .ListAsync(folder, recurse: true, default)
                .AnyAsync(found =>
                    !found.Path.EndsWith('/') && !found.Path.StartsWith($"{folder}_gluelet/", StringComparison.Ordinal)
                )
        )
            return (folder, true);

        // Another run may have created the table meanwhile. If not, a drop would delete files that are not ours.
        return await CatalogTable.GetAsync(catalog, name, default) is CatalogTable created
            ? Of(created)
            : throw new InvalidJobException(
                Printable.Escape(
                    $"target: {name} would be a managed table in {folder}, which holds files already. "
                        + "Give that folder as connection_options.path to keep them, or empty it"
                )
            );

        (string, bool) Of(CatalogTable found) =>
            (Checked(CatalogTable.FolderOf(found.Json), $"the table {name}"), found.IsManaged);

        // The local catalog also stands in for Glue, when buckets are folders.
        string Checked(string? location, string owner) =>
            location is not null
            && (CatalogKinds.For(location) == kind || (kind == CatalogKind.Glue && catalog is LocalCatalog))
                ? location
                : throw new InvalidJobException(
                    Printable.Escape(
                        $"target: it has no path, and {owner} has no location "
                            + $"{(kind == CatalogKind.Glue ? "on S3 (LocationUri) in Glue" : "on disk")}. "
                            + "Set one, or give connection_options.path"
                    )
                );
    }
}
