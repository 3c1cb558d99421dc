using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Formats.Folders;
using Gluelet.Formats.Parquet;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;
using Gluelet.Jobs.Delta;
using Gluelet.Options;
using Gluelet.Sources.Table;
using Gluelet.Sql.Native;
using Gluelet.Sql.Parquet;
using Gluelet.Storage;
using Gluelet.Tables.Delta;
using Gluelet.Types;

namespace Gluelet.Sql.Scripts;

/// <summary>Gives the query behind a view of files or of a catalog table. They are chosen as a job would choose them.</summary>
internal sealed class SourceViews(SqlSession session)
{
    private readonly ParquetScans _parquet = new(session);

    public string WithRealPaths(string message) => _parquet.WithRealPaths(message);

    /// <param name="options">A job's format options, and <c>path</c>.</param>
    public string OfFiles(string format, JsonObject options)
    {
        string path = options["path"]!.ToString();
        options.Remove("path");
        StructType? columns =
            format.Equals("parquet", StringComparison.OrdinalIgnoreCase) && options.Remove("schema", out JsonNode? ddl)
                ? new OptionSet(new JsonObject { ["columns"] = ddl }, "", []).Parsed("columns", SchemaText.Parse)
                : null;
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
        if (source.Delta is not null)
            return OfDelta(source);
        IReadOnlyList<StoredObject> objects = List(source);
        if (objects.Count == 0 && columns is null && !options.ContainsKey("schema"))
            throw new InvalidJobException($"{Printable.Escape(path)} holds no file to read");
        FolderColumnsFormat? folders = source.Format as FolderColumnsFormat;
        return (folders?.Inner ?? source.Format) is ParquetSource parquet && !source.IgnoresCorruptFiles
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
        if (DeltaCatalog.IsDelta(table))
            return (
                OfDelta(
                    Parse(
                        new()
                        {
                            ["database"] = name.Database,
                            ["table_name"] = name.Table,
                            ["catalog"] = kind.ToString(),
                        }
                    )
                ),
                true
            );
        if (!filter.NeedsRows)
            return (SqlText.NoRows(schema), false);

        bool isWhole = true;
        Source source = Parse(
            new()
            {
                ["database"] = name.Database,
                ["table_name"] = name.Table,
                ["catalog"] = kind.ToString(),
            }
        );
        TableSource stored = (TableSource)source.Selection;
        stored
            .RefreshAsync(session.Environment, session.Cancel, partitions =>
            {
                List<Partition> needed = filter.Narrow(table.KeySchema, partitions);
                isWhole = needed.Count == partitions.Count;
                return needed;
            })
            .GetAwaiter()
            .GetResult();
        IReadOnlyList<StoredObject> objects = List(source);
        return (
            objects.Count == 0 ? SqlText.NoRows(schema)
            : new CatalogFileFormat(table).Name == "parquet"
                ? _parquet.Query(objects, stored.Folders, schema, binaryAsString: false)
            : session.Read(source, objects),
            isWhole
        );
    }

    /// <summary>A direct scan takes partition values by the folder, which is enough unless a writer mixed partitions in one.</summary>
    private string OfDelta(Source source)
    {
        source.PrepareAsync(session.Environment, session.Cancel).GetAwaiter().GetResult();
        IReadOnlyList<StoredObject> objects = List(source);
        DeltaSource table = source.Delta!;
        if (
            objects
                .GroupBy(file => StorePath.FolderOf(file.Path))
                .Any(folder => folder.Any(file => !table.Of(file.Path).SequenceEqual(table.Of(folder.First().Path))))
        )
            return session.Read(source, objects);
        StoredObject?[] stored = Execution
            .Concurrently.MapAsync(objects, file => session.Environment.Store.StatAsync(file.Path, session.Cancel))
            .GetAwaiter()
            .GetResult();
        return stored.Contains(null)
            ? session.Read(source, objects)
            : _parquet.Query(stored!, table, table.Schema, binaryAsString: false);
    }

    private (CatalogKind Kind, CatalogTable Table) Find(TableName name, IReadOnlyList<CatalogKind> catalogs)
    {
        foreach (CatalogKind kind in catalogs)
        {
            if (
                CatalogTable.GetAsync(session.Environment.Catalogs(kind), name, session.Cancel).GetAwaiter().GetResult()
                is CatalogTable table
            )
                return (kind, table);
        }

        string searched = string.Join(
            " or ",
            catalogs.Select(kind => kind == CatalogKind.Glue ? "Glue" : "the local catalog")
        );
        throw new InvalidJobException(
            $"the table {Printable.Escape(name.ToString())} is not in {searched}. Check its name, or choose the catalog with --catalog"
        );
    }

    private Source Parse(JsonObject source) => JobFile.ParseSource(source, session.Warnings);

    private IReadOnlyList<StoredObject> List(Source source) =>
        [
            .. source
                .Selection.ListAsync(session.Environment.Store, session.Cancel)
                .GetAwaiter()
                .GetResult()
                .Where(found => found.Size > 0),
        ];
}
