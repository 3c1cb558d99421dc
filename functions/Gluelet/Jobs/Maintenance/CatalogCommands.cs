using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Options;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Jobs.Maintenance;

/// <param name="KeptBecause">Why the files stay, or null if they were deleted.</param>
internal sealed record DropResult(int DeletedFiles, string? KeptBecause);

/// <summary>What <c>gluelet table</c> does to one catalog.</summary>
internal sealed class CatalogCommands(JobEnvironment environment, CatalogKind kind, CancellationToken cancel)
{
    private readonly ICatalog _catalog = environment.Catalogs(kind);

    public async Task<CatalogTable[]> ListAsync(string? database) =>
        [
            .. (await _catalog.ListTablesAsync(database, cancel).ToListAsync(cancel))
                .Select(json => new CatalogTable(
                    new(json.TextAt("DatabaseName") ?? database ?? "", json.TextAt("Name") ?? ""),
                    json
                ))
                .OrderBy(table => table.Name.ToString(), StringComparer.Ordinal),
        ];

    public Task<CatalogTable?> FindAsync(TableName name) => CatalogTable.GetAsync(_catalog, name, cancel);

    public async Task<CatalogTable> GetAsync(TableName name)
    {
        if (await FindAsync(name) is CatalogTable found)
            return found;
        string catalog =
            kind == CatalogKind.Glue
                ? "Glue."
                : "the local catalog, .gluelet/ in the working folder. For Glue add --catalog glue.";
        IEnumerable<string> known = (await ListAsync(name.Database)).Select(table => table.Name.ToString());
        throw new InvalidJobException(
            Printable.Escape($"the table {name} is not in {catalog}{Suggestion.For(name.ToString(), known)}")
        );
    }

    public async Task<List<Partition>> PartitionsAsync(CatalogTable table) =>
        !table.PartitionKeys.Any()
            ? []
            :
            [
                .. (
                    await _catalog
                        .ListPartitionsAsync(table.Name, cancel)
                        .Select(found => new Partition(found.TextsAt("Values"), CatalogTable.FolderOf(found) ?? ""))
                        .ToListAsync(cancel)
                ).OrderBy(partition => string.Join('/', partition.Values), StringComparer.Ordinal),
            ];

    public Task<RepairResult> RepairAsync(CatalogTable table)
    {
        ITableFormat format = TableFormats.Of(table);
        string folder = format.FolderOf(table)
            ?? throw new InvalidJobException($"the table {table} has no location on S3 or on disk");
        return format.RepairAsync(StateOf(folder), table);
    }

    /// <summary>The table goes last, so a drop that is cut short can be repeated.</summary>
    public async Task<DropResult> DropAsync(CatalogTable table)
    {
        string? folder = CatalogTable.FolderOf(table.Json);
        string? keptBecause = await FindReasonToKeepAsync(table, folder);
        int deleted = 0;
        if (keptBecause is null)
        {
            deleted = await DeleteFolderAsync(folder!);
            // Once the table is gone, no run goes by this state again.
            if (new StateLocator(StateOf(folder!)).Home is string beside)
                await DeleteFolderAsync(beside);
        }
        else if (folder is not null && table.Parameter(CatalogTable.FormatParameter) is not null)
        {
            await TableFormats.Of(table).BeforeDropAsync(StateOf(folder), table);
        }
        await _catalog.DeleteTableAsync(table.Name, cancel);
        return new(deleted, keptBecause);
    }

    /// <summary>Points one partition at another folder, and moves no file.</summary>
    public async Task SetLocationAsync(
        CatalogTable table,
        IReadOnlyList<KeyValuePair<string, string>> keys,
        string folder
    )
    {
        RequireReachable(folder);
        string[] names = [.. table.PartitionKeys.Select(CatalogTable.NameOf)];
        string[] values =
        [
            .. names
                .SelectMany(name => keys.Where(key => key.Key.Equals(name, StringComparison.OrdinalIgnoreCase)).Take(1))
                .Select(key => key.Value),
        ];
        if (values.Length != names.Length || keys.Count != names.Length)
            throw new InvalidJobException(
                $"a partition of {table} is named by its keys: "
                    + $"{Printable.Escape(string.Join(", ", names.DefaultIfEmpty("it has none")))}"
            );
        if (!await new PartitionRegistry(_catalog, table.Name, cancel).TryMoveAsync(new(values, folder)))
            throw new InvalidJobException(
                $"the table {table} has no partition {Printable.Escape(string.Join('/', values))}. "
                    + "SHOW PARTITIONS lists them"
            );
    }

    /// <summary>Moves no file.</summary>
    /// <returns>The number of partitions that were pointed at the new folder.</returns>
    public async Task<int> SetLocationAsync(CatalogTable table, string folder, bool withPartitions)
    {
        RequireReachable(folder);
        if (table.Json.TextAt("TableType") is "VIRTUAL_VIEW")
            throw new InvalidJobException($"{table} is a view, which has no location");
        string? old = CatalogTable.FolderOf(table.Json);
        if (old == folder)
            return 0;
        int moved =
            withPartitions && old is not null
                ? await new PartitionRegistry(_catalog, table.Name, cancel).MoveAsync(old, folder)
                : 0;
        for (; ; table = await GetAsync(table.Name))
        {
            JsonObject input = TableInputs.Of(table);
            TableInputs.MoveTo(input, folder);
            if (await _catalog.TryUpdateTableAsync(table.Name, input, table.VersionId, cancel))
                return moved;
        }
    }

    private void RequireReachable(string folder)
    {
        if (kind == CatalogKind.Glue && !StorePath.IsS3(folder))
            throw new InvalidJobException($"a table in Glue needs an s3:// location, found {Printable.Escape(folder)}");
    }

    private TableState StateOf(string folder) => environment.StateOf(folder, cancel) with { Catalog = () => _catalog };

    private async Task<string?> FindReasonToKeepAsync(CatalogTable table, string? folder)
    {
        if (table.Parameter(CatalogTable.ManagedParameter) is null)
            return "it is external";
        if (!table.IsManaged)
            return "its location or its type was changed";
        return await FindSharerAsync(table, folder!) is CatalogTable other
            ? $"the table {other} uses its location too"
            : null;
    }

    private async Task<CatalogTable?> FindSharerAsync(CatalogTable table, string folder)
    {
        foreach (CatalogTable other in (await ListAsync(database: null)).Where(other => other.Name != table.Name))
        {
            if (
                Overlaps(CatalogTable.FolderOf(other.Json))
                || (await PartitionsAsync(other)).Exists(partition => Overlaps(partition.Folder))
            )
                return other;
        }
        return null;

        bool Overlaps(string? location) => location is { Length: > 0 } && RealFolders.Overlap(location, folder);
    }

    /// <summary>The state goes first: a bookmark that outlived its rows would hide their loss.</summary>
    private async Task<int> DeleteFolderAsync(string folder)
    {
        string stateFolder = StateOf(folder).Root;
        if (StorePath.IsS3(folder))
        {
            await environment.Store.DeleteAsync(await PathsAsync(stateFolder), cancel);
            List<string> paths = await PathsAsync(folder);
            await environment.Store.DeleteAsync(paths, cancel);
            return paths.Count(path => !path.EndsWith('/'));
        }

        // The store's listing may follow a link out of the folder. This removes only the link.
        if (Directory.Exists(stateFolder))
            Directory.Delete(stateFolder[..^1], recursive: true);
        if (!Directory.Exists(folder))
            return 0;
        int files = Directory
            .EnumerateFiles(
                folder,
                "*",
                new EnumerationOptions { RecurseSubdirectories = true, AttributesToSkip = FileAttributes.ReparsePoint }
            )
            .Count();
        Directory.Delete(folder[..^1], recursive: true);
        return files;

        ValueTask<List<string>> PathsAsync(string below) =>
            environment.Store.ListAsync(below, recurse: true, cancel).Select(found => found.Path).ToListAsync(cancel);
    }
}
