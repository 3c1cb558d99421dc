using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Jobs.Definition;
using Gluelet.Options;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Jobs.Maintenance;

/// <param name="Files">How many were found. Zero for a table that has a log, which lists its own.</param>
internal sealed record CrawlResult(CatalogTable Table, int Files, int Partitions, IReadOnlyList<string> Warnings);

/// <summary>Registers files as a catalog table where they lie, and writes nothing beside them.</summary>
internal static class Crawler
{
    private const int SampledFiles = 100;

    /// <param name="path">A folder or one file. The catalog is Glue for S3, and otherwise the local one.</param>
    /// <param name="format">Null goes by a table's log, or by the files' names.</param>
    /// <param name="options">
    /// A source's format options. With <c>schema</c> the folder may be empty, and <c>partitionKeys</c> then names the
    /// columns that are keys.
    /// </param>
    public static async Task<CrawlResult> CreateTableAsync(
        TableName name,
        string path,
        string? format,
        JsonObject options,
        JobEnvironment environment,
        CancellationToken cancel
    )
    {
        string location = await LocateAsync(path, environment.Store, cancel);
        CatalogKind kind = CatalogKinds.For(location);
        CatalogCommands catalog = new(environment, kind, cancel);
        if (await catalog.FindAsync(name) is not null)
            throw Exists(name, kind);

        JobFormat chosen = await ChooseFormatAsync(location, format, environment, cancel);
        List<string> warnings = [];
        (JsonObject input, int files) = chosen.Table is ILoggedTableFormat logged
            ? (await DescribeLoggedAsync(name, location, logged, options, environment, cancel), 0)
            : await Concurrently.OnOwnThreadAsync(
                () => new FolderCrawl(location, chosen.Files, options, environment, warnings, cancel).Describe(name),
                cancel
            );

        // The table is not Gluelet's own, so no drop leaves its definition in the folder.
        TableInputs.ObjectAt(input, "Parameters").Remove(CatalogTable.FormatParameter);
        if (!await environment.Catalogs(kind).TryCreateTableAsync(name, input, cancel))
            throw Exists(name, kind);
        CatalogTable table = await catalog.GetAsync(name);
        RepairResult added = table.PartitionKeys.Any() ? await catalog.RepairAsync(table) : new(0, []);
        if (added.Strays is [string stray, ..])
            warnings.Add(
                $"the table leaves out {Printable.Count(added.Strays.Count, "folder")} whose name does not fit "
                    + $"the partition keys and their types, such as {Printable.Escape(stray)}"
            );
        return new(table, files, added.Added, [.. warnings.Distinct()]);
    }

    private static InvalidJobException Exists(TableName name, CatalogKind kind)
    {
        string table = Printable.Escape(name.ToString()) + (kind == CatalogKind.Glue ? " --catalog glue" : "");
        return new(
            $"the table {Printable.Escape(name.ToString())} exists already. Register its new partitions with "
                + $"'gluelet table repair {table}', or start again after 'gluelet table drop {table}'"
        );
    }

    /// <summary>A folder ends in a slash, and a file does not.</summary>
    private static async Task<string> LocateAsync(string path, IObjectStore store, CancellationToken cancel)
    {
        try
        {
            if (Glob.IndexOfWildcard(path) >= 0 && !Path.Exists(path))
                throw new FormatException("a table lies in one folder. Name it, and choose files with pathGlobFilter");
            string resolved = StorePath.Resolve(path, StorePath.WorkingFolder);
            bool mayBeFile = !resolved.EndsWith('/') && !Directory.Exists(resolved);
            return mayBeFile && await store.StatAsync(resolved, cancel) is not null
                ? resolved
                : TargetSection.ParseFolder(resolved, StorePath.WorkingFolder);
        }
        catch (FormatException wrong)
        {
            throw new InvalidJobException(Printable.Escape($"{path}: {wrong.Message}"), wrong);
        }
    }

    private static async Task<JobFormat> ChooseFormatAsync(
        string location,
        string? given,
        JobEnvironment environment,
        CancellationToken cancel
    )
    {
        TableState folder = environment.StateOf(StorePath.AsFolder(location), cancel);
        string place = Printable.Escape(location);
        bool isFolder = location.EndsWith('/');
        if (isFolder && await TableFormats.FindForeignAsync(folder) is string foreign)
            throw new InvalidJobException($"{place} holds a table in the format {foreign}, which Gluelet cannot read");
        ILoggedTableFormat? logged = isFolder ? await TableFormats.FindAtAsync(folder.Store, location, cancel) : null;

        string name = given ?? logged?.Name ?? (await SuggestAsync(location, folder)).Name;
        JobFormat format = new OptionSet(new JsonObject { ["format"] = name }, "", []).Get(SourceSection.Format);
        if (logged is not null && format.Table != logged)
            throw new InvalidJobException(
                $"{place} is a {logged.Title} table, whose files may hold replaced rows. Use the format {logged.Name}"
            );
        return format.Files.HasSerDe
            ? format
            : throw new InvalidJobException($"no catalog table can have {format.Name} files. Use gluelet convert");
    }

    private static async Task<IFileFormat> SuggestAsync(string location, TableState folder)
    {
        if (!location.EndsWith('/'))
            return FileFormats.SuggestedBy(location);
        List<IFileFormat> suggested = await folder
            .ListData(location)
            .Take(SampledFiles)
            .Select(file => FileFormats.SuggestedBy(file.Path))
            .Distinct()
            .ToListAsync(folder.Cancel);
        return suggested is [IFileFormat common] ? common : FileFormats.SuggestedBy(location);
    }

    private static async Task<JsonObject> DescribeLoggedAsync(
        TableName name,
        string folder,
        ILoggedTableFormat format,
        JsonObject options,
        JobEnvironment environment,
        CancellationToken cancel
    )
    {
        if (options.Count > 0)
            throw new InvalidJobException(
                $"a {format.Title} table's log describes it, so leave out {Printable.Excerpt(options.First().Key)}"
            );
        ITableVersion version = await format.ReadVersionAsync(environment.StateOf(folder, cancel), version: null)
            ?? throw new InvalidJobException($"{Printable.Escape(folder)} holds no {format.Title} table");
        return format.EntryFor(name, folder, version.Schema);
    }
}
