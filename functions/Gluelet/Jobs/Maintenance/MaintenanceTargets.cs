using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Formats.Parquet;
using Gluelet.Sources.Files;
using Gluelet.Sources.Table;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tables.Maintenance;
using Gluelet.Tables.Maintenance.Widening;
using Gluelet.Types;

namespace Gluelet.Jobs.Maintenance;

/// <summary>Finds how a table is written, from a job, the catalog or its folder.</summary>
internal sealed class MaintenanceTargets(JobEnvironment environment, CancellationToken cancel)
{
    /// <summary>Why the target's files cannot be merged, or null.</summary>
    public static string? Refusal(Target target) =>
        !target.TableFormat.HasFiles ? $"{Printable.Escape(target.Place)} is in a database, which keeps its own files"
        : target.Format.ExactReader is not null ? null
        : NotRewritable(target.Table?.ToString() ?? target.Folder, target.Format.Storage.Classification);

    public static Target Of(CatalogTable table, CatalogKind kind)
    {
        if (
            TableFormats.Describing(table) is ILoggedTableFormat logged
            && logged.FolderOf(table) is string root
            && CatalogKinds.For(root) == kind
        )
            return At(root, logged) with { Table = table.Name };
        CatalogFileFormat format = new(table);
        if (format.Files is not { IsTyped: true } files)
            throw new InvalidJobException(NotRewritable(table.Name.ToString(), format.Name));
        if (CatalogTable.FolderOf(table.Json) is not string folder || CatalogKinds.For(folder) != kind)
            throw new InvalidJobException(
                $"the table {table} has no location {(kind == CatalogKind.Glue ? "on S3" : "on disk")}"
            );
        JsonNode? descriptor = table.Json["StorageDescriptor"];
        Bucketing? bucketing = descriptor.TextsAt("BucketColumns") is [_, ..] columns
            ? new(
                (int)(descriptor.NumberAt("NumberOfBuckets") ?? 0),
                columns,
                [.. descriptor.ItemsAt("SortColumns").Select(order => order.TextAt("Column") ?? "")]
            )
            : null;
        if (Bucketing.Difference(table.Json, bucketing) is not null)
            throw new InvalidJobException(
                $"the table {table} has buckets that Gluelet did not declare, so it cannot rewrite their files"
            );
        return new(folder, [.. table.PartitionKeys.Select(CatalogTable.NameOf)], WriterOf(files, table))
        {
            Table = table.Name,
            Files = new() { Bucketing = bucketing },
        };
    }

    /// <summary>Null if Gluelet has committed nothing to the folder, so that it may be one of jobs.</summary>
    public async Task<Target?> OfFolderAsync(string folder)
    {
        TableState state = environment.StateOf(folder, cancel);
        if (await TableFormats.FindAtAsync(environment.Store, folder, cancel) is ILoggedTableFormat logged)
            return At(folder, logged);
        if (await TableFormats.FindForeignAsync(state) is string foreign)
            throw new InvalidJobException(
                $"{Printable.Escape(folder)} holds a table in the format {foreign}, which Gluelet cannot rewrite"
            );
        if (!await state.List(state.Root, recurse: true).AnyAsync(cancel))
        {
            bool holdsJobs = await state
                .List(folder)
                .AnyAsync(file => file.Path.EndsWith(".json", StringComparison.OrdinalIgnoreCase), cancel);
            return
                holdsJobs
                || !await state.ListData(folder).AnyAsync(file => FileFormats.SuggestedBy(file.Path).IsTyped, cancel)
                ? null
                : throw new InvalidJobException(
                    $"{Printable.Escape(folder)} is not the folder of a table that Gluelet wrote. "
                        + "Name its catalog table, and choose partitions with --where"
                );
        }

        // A file's name leads to its commit, which knows the table.
        StoredObject? sample = await state
            .ListData(folder)
            .FirstOrDefaultAsync(file => RunId.OfFile(file.Path) is not null, cancel);
        RunRecord? record = sample is null ? null : await state.ReadRecordAsync(RunId.OfFile(sample.Path)!);
        RecordedChange? change = (record as CommitRecord)?.Change as RecordedChange;
        if (
            (change?.Table ?? change?.Rewrite?.Layout.Name) is TableName name
            && await CatalogTable.GetAsync(state.Catalog(), name, cancel) is CatalogTable table
            && CatalogTable.FolderOf(table.Json) == folder
        )
        {
            return Of(table, CatalogKinds.For(folder));
        }

        IFileFormat files = sample is null ? FileFormats.Parquet : FileFormats.SuggestedBy(sample.Path);
        if (sample is not null && !files.IsTyped)
            throw new InvalidJobException(NotRewritable(folder, StorePath.NameOf(sample.Path).Split('.', 2)[^1]));
        if (sample is not null && DataFileName.BucketOf(sample.Path) != "")
            throw new InvalidJobException(
                $"{Printable.Escape(folder)} has buckets, which only its table describes, "
                    + "and that is not in the catalog. Name its job instead"
            );
        string[] keys = (await state.ReadAsync(state.SchemaPath))?.Content.TextsAt("partitionKeys")
            ??
            [
                .. Formats
                    .Folders.FolderNames.Parse(StorePath.FolderOf(sample?.Path[folder.Length..] ?? ""))
                    .Select(value => value.Key),
            ];
        return new(folder, keys, WriterOf(files, table: null));
    }

    /// <summary>A table's log knows its partition keys, where the catalog does not.</summary>
    public async Task<WideningRun> WideningOfAsync(
        Target target,
        Func<Target, StructType, TypeChange> changeOf,
        RescueColumn rescueColumn
    )
    {
        if (target.TableFormat is ILoggedTableFormat)
        {
            LiveFiles logged = await (await environment.OpenAsync(target, cancel)).ListFilesAsync();
            target = target with { PartitionKeys = logged.PartitionKeys };
        }

        ITable table = await environment.OpenAsync(target, cancel);
        return new(target, table, new FileMerger(target, table.State), schema => changeOf(target, schema))
        {
            RescueColumn = rescueColumn,
        };
    }

    /// <param name="neighbours">Jobs that may read the table.</param>
    public async Task<Compaction> CompactionOfAsync(Target target, IReadOnlyList<Job> neighbours)
    {
        if (Refusal(target) is string refusal)
            throw new InvalidJobException(refusal);
        List<(string, Func<string, bool>)> readers = [];
        foreach (
            Job job in neighbours.Where(job =>
                job is { Target.Mode: SaveMode.Append, Bookmark: not BookmarkMode.Disable }
                && job.Target.Folder != target.Folder
            )
        )
        {
            try
            {
                await job.Source.Input.PrepareAsync(environment, cancel);
                if (job.Source.Input.Objects is ISourceSelection objects)
                    readers.Add((job.Name, objects.MayCover));
            }
            catch (InvalidJobException)
            {
                // Its source table is missing or unreadable, so it reads nothing.
            }
            catch (GlueletException)
            {
                // The catalog will not say where its source table lies, which is no reason to leave other tables alone.
                if (job.Source.Input.Origin.Table == target.Table)
                    readers.Add((job.Name, _ => true));
            }
        }

        ITable table = await environment.OpenAsync(target, cancel);
        return new(target, table, new FileMerger(target, table.State)) { Readers = readers };
    }

    private static Target At(string folder, ILoggedTableFormat format) =>
        new(folder, [], ParquetFormat.Usual()) { TableFormat = format };

    /// <summary>With the options that the table keeps under the format's name, such as <c>orc.compress</c>.</summary>
    private static ITargetFormat WriterOf(IFileFormat files, CatalogTable? table)
    {
        IEnumerable<string> kept = files
            .TargetOptions.All.SelectMany(option => option.Names)
            .Where(name => name.StartsWith($"{files.Name}.", StringComparison.Ordinal));
        JsonObject? options = table is null ? null : new SerDeProperties(table).Copy(kept);
        return files.CreateTarget(new(options, $"{table}: Parameters", []), forTable: table is not null);
    }

    private static string NotRewritable(string table, string format)
    {
        IEnumerable<string> typed = FileFormats.All.Where(files => files.IsTyped).Select(files => files.Name);
        return Printable.Escape(
            $"{table} has the format {format}, and only files of {Printable.Alternatives(typed)} can be rewritten"
        );
    }
}
