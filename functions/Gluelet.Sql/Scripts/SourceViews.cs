using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Formats;
using Gluelet.Formats.Folders;
using Gluelet.Formats.Parquet;
using Gluelet.Jobs.Definition;
using Gluelet.Options;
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
    private static readonly Option<StructType?> s_columns = new OptionGroup().Parsed("columns", SchemaText.Parse);

    private readonly ParquetScans _parquet = new(session);

    public string WithRealPaths(string message) => _parquet.WithRealPaths(message);

    /// <param name="options">A job's format options, and <c>path</c>.</param>
    public string OfFiles(string format, JsonObject options)
    {
        if (DatabaseSection.IsDatabase(format))
            return OfDatabase(format, options);
        string path = options["path"]!.ToString();
        options.Remove("path");
        // Typed files take no schema, so a view's columns are applied here.
        bool isTyped = FileFormats.Named(format) is { IsTyped: true };
        StructType? columns = isTyped && options.Remove("schema", out JsonNode? ddl) ? ParseColumns(ddl) : null;
        if (!options.ContainsKey("recursiveFileLookup"))
            options.TryAdd("recurse", true);
        Source source = Parse(
            new()
            {
                ["format"] = format,
                ["connection_options"] = new JsonObject { ["path"] = path },
                ["format_options"] = options,
            }
        );
        if (source.Input.IsTable)
            return OfSnapshot(source);
        IReadOnlyList<Split> objects = List(source);
        if (objects.Count == 0 && columns is null && !options.ContainsKey("schema"))
            throw new InvalidJobException($"{Printable.Escape(path)} holds no file to read");
        FolderColumnsFormat? folders = source.Input.Format as FolderColumnsFormat;
        return (folders?.Inner ?? source.Input.Format) is ParquetSource parquet && !source.IgnoresCorruptFiles
            ? _parquet.Query(objects, folders?.Folders, columns, parquet.BinaryAsString)
            : session.Read(source, objects);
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
        Source source = Parse(
            new()
            {
                ["database"] = name.Database,
                ["table_name"] = name.Table,
                ["catalog"] = kind.ToString(),
            }
        );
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
        IReadOnlyList<Split> objects = List(source);
        return (
            objects.Count == 0 ? SqlText.NoRows(schema)
            : new CatalogFileFormat(table).Files == FileFormats.Parquet
                ? _parquet.Query(objects, (IFolderValues)stored.Objects!, schema, binaryAsString: false)
            : session.Read(source, objects),
            isWhole
        );
    }

    public bool HasTable(TableName name, IReadOnlyList<CatalogKind> catalogs) => TryFind(name, catalogs) is not null;

    private string OfDatabase(string type, JsonObject options)
    {
        Source source = Parse(new() { ["connection_type"] = type, ["connection_options"] = options });
        source.Input.PrepareAsync(session.Environment, session.Cancel).GetAwaiter().GetResult();
        return session.Read(source, List(source));
    }

    private static StructType? ParseColumns(JsonNode? ddl) =>
        new OptionSet(new JsonObject { [s_columns.Name] = ddl }, "", []).Get(s_columns);

    /// <summary>
    /// A direct scan takes partition values by the folder, which is enough unless a writer mixed partitions in one.
    /// </summary>
    private string OfSnapshot(Source source)
    {
        source.Input.PrepareAsync(session.Environment, session.Cancel).GetAwaiter().GetResult();
        IReadOnlyList<Split> objects = List(source);
        SnapshotSource table = (SnapshotSource)((source.Input as TableSource)?.Current ?? source.Input);
        IFolderValues partitions = table.PartitionsOf(objects);
        bool IsMixed(IEnumerable<Split> folder) =>
            folder.Any(file => !partitions.Of(file.Path).SequenceEqual(partitions.Of(folder.First().Path)));
        return objects.GroupBy(file => StorePath.FolderOf(file.Path)).Any(IsMixed)
            ? session.Read(source, objects)
            : _parquet.Query(objects, partitions, table.Schema, binaryAsString: false);
    }

    private (CatalogKind Kind, CatalogTable Table)? TryFind(TableName name, IReadOnlyList<CatalogKind> catalogs)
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

    private (CatalogKind Kind, CatalogTable Table) Find(TableName name, IReadOnlyList<CatalogKind> catalogs)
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

    private Source Parse(JsonObject source) => SourceSection.Parse(source, session.Warnings, session.Environment);

    private IReadOnlyList<Split> List(Source source) =>
        [
            .. source
                .Input.ListAsync(session.Environment.Store, session.Cancel)
                .GetAwaiter()
                .GetResult()
                .Where(found => !found.IsEmpty),
        ];
}
