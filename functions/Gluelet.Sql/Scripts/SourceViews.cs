using Gluelet.Catalogs;
using Gluelet.Formats;
using Gluelet.Formats.Folders;
using Gluelet.Formats.Parquet;
using Gluelet.Jobs.Definition;
using Gluelet.Sources;
using Gluelet.Sources.Table;
using Gluelet.Sql.Native;
using Gluelet.Sql.Parquet;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Sql.Scripts;

/// <summary>
/// Gives the query behind a view of files or of a catalog table. They are chosen as a job would choose them.
/// </summary>
internal sealed class SourceViews(SqlSession session)
{
    private readonly ParquetScans _parquet = new(session);

    public string WithRealPaths(string message) => _parquet.WithRealPaths(message);

    public string OfFiles(FileRead files)
    {
        Source source = files.ToSource(session.Warnings, session.Environment);
        StructType? columns = files.Columns;
        if (files.IsDatabase)
            return OfSource(source);
        if (source.Input.IsTable)
            return OfSnapshot(source);
        Split[] objects = List(source);
        if (objects.Length == 0 && !files.Options.ContainsKey("schema"))
            throw new InvalidJobException($"{Printable.Escape($"{files.Options["path"]}")} holds no file to read");
        FolderColumnsFormat? folders = source.Input.Format as FolderColumnsFormat;
        return (folders?.Inner ?? source.Input.Format) is ParquetSource parquet && !source.IgnoresCorruptFiles
            ? _parquet.Query(objects, folders?.Folders, columns, parquet.BinaryAsString)
            : session.Read(source, objects);
    }

    /// <summary>A source that needs a job's reader.</summary>
    public string OfSource(Source source)
    {
        source.Input.PrepareAsync(session.Environment, session.Cancel).GetAwaiter().GetResult();
        return session.Read(source, List(source));
    }

    /// <summary>It reads no rows.</summary>
    public StructType SchemaOf(TableName name, IReadOnlyList<CatalogKind> catalogs)
    {
        (CatalogKind kind, CatalogTable table) = Find(name, catalogs);
        if (TableFormats.Describing(table) is null)
            return table.Schema;
        ISource source = SourceOf(name, kind).Input;
        source.PrepareAsync(session.Environment, session.Cancel).GetAwaiter().GetResult();
        return ((SnapshotSource)((TableSource)source).Current!).Schema;
    }

    /// <returns>The query, and whether it has all the table's rows.</returns>
    public (string Query, bool IsWhole) OfTable(
        TableName name,
        IReadOnlyList<CatalogKind> catalogs,
        PartitionFilter filter
    )
    {
        (CatalogKind kind, CatalogTable table) = Find(name, catalogs);
        StructType schema = new([.. table.Schema.Fields.Select(field => field with { Spelling = null })]);
        Source source = SourceOf(name, kind);
        if (TableFormats.Describing(table) is not null)
            return (OfSnapshot(source), true);
        if (!filter.NeedsRows)
            return (SqlText.NoRows(schema), false);

        bool isWhole = true;
        TableSource stored = (TableSource)source.Input;
        stored
            .PrepareAsync(
                session.Environment,
                partitions =>
                {
                    List<Partition> needed = filter.Narrow(table.KeySchema, partitions);
                    isWhole = needed.Count == partitions.Count;
                    return needed;
                },
                session.Cancel
            )
            .GetAwaiter()
            .GetResult();
        Split[] objects = List(source);
        return (
            objects.Length == 0 ? SqlText.NoRows(schema)
            : new CatalogFileFormat(table).Files == FileFormats.Parquet
                ? _parquet.Query(objects, (IFolderValues)stored.Objects!, schema, binaryAsString: false)
            : session.Read(source, objects),
            isWhole
        );
    }

    /// <summary>
    /// A direct scan takes partition values by the folder, which is enough unless a writer mixed partitions in one.
    /// </summary>
    private string OfSnapshot(Source source)
    {
        source.Input.PrepareAsync(session.Environment, session.Cancel).GetAwaiter().GetResult();
        Split[] objects = List(source);
        SnapshotSource table = (SnapshotSource)((source.Input as TableSource)?.Current ?? source.Input);
        IFolderValues partitions = table.PartitionsOf(objects);
        bool IsMixed(IEnumerable<Split> folder) =>
            folder.Any(file => !partitions.Of(file.Path).SequenceEqual(partitions.Of(folder.First().Path)));
        return objects.GroupBy(file => StorePath.FolderOf(file.Path)).Any(IsMixed)
            ? session.Read(source, objects)
            : _parquet.Query(objects, partitions, table.Schema, binaryAsString: false);
    }

    public (CatalogKind Kind, CatalogTable Table)? TryFind(TableName name, IReadOnlyList<CatalogKind> catalogs)
    {
        foreach (CatalogKind kind in catalogs)
        {
            if (
                CatalogTable.GetAsync(session.Environment.Catalogs(kind), name, session.Cancel).GetAwaiter().GetResult()
                is CatalogTable table
            )
                return (kind, table);
        }

        return null;
    }

    public (CatalogKind Kind, CatalogTable Table) Find(TableName name, IReadOnlyList<CatalogKind> catalogs)
    {
        if (TryFind(name, catalogs) is (CatalogKind found, CatalogTable table))
            return (found, table);
        string searched = string.Join(
            " or ",
            catalogs.Select(kind => kind == CatalogKind.Glue ? "Glue" : "the local catalog")
        );
        throw new InvalidJobException(
            $"the table {Printable.Escape(name.ToString())} is not in {searched}. "
                + "Check its name, or choose the catalog with --catalog"
        );
    }

    private Source SourceOf(TableName name, CatalogKind kind) =>
        SourceSection.Parse(
            new()
            {
                ["database"] = name.Database,
                ["table_name"] = name.Table,
                ["catalog"] = kind.ToString(),
            },
            session.Warnings,
            session.Environment
        );

    private Split[] List(Source source)
    {
        IReadOnlyList<Split> objects = source
            .Input.ListAsync(session.Environment.Store, session.Cancel)
            .GetAwaiter()
            .GetResult();
        session.ReadFolders.UnionWith(objects.Select(found => StorePath.FolderOf(found.Path)));
        return [.. objects.Where(found => !found.IsEmpty)];
    }
}
