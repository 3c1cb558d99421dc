using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Tables.Delta.Log;
using Gluelet.Types;

namespace Gluelet.Tables.Delta;

/// <summary>
/// A Delta table's catalog entry. Engines take the schema and the partitions from the log, so it has no partition keys,
/// and its columns are only a copy.
/// </summary>
internal static class DeltaCatalog
{
    private const int MaxTries = 100;

    public static bool IsDelta(CatalogTable table) =>
        new[] { table.Parameter("table_type"), table.Parameter("spark.sql.sources.provider") }.Contains(
            DeltaTableFormat.FormatName,
            StringComparer.OrdinalIgnoreCase
        );

    /// <summary>
    /// Engines find a Delta table by these parameters. The SerDe is Spark's stand-in, so that no other engine reads the
    /// folder as plain Parquet.
    /// </summary>
    public static StorageFormat StorageOf(string compression) =>
        new(
            DeltaTableFormat.FormatName,
            compression,
            "org.apache.hadoop.mapred.SequenceFileInputFormat",
            "org.apache.hadoop.hive.ql.io.HiveSequenceFileOutputFormat",
            "org.apache.hadoop.hive.serde2.lazy.LazySimpleSerDe",
            new Dictionary<string, string> { ["serialization.format"] = "1" }
        )
        {
            TableParameters = new Dictionary<string, string>
            {
                ["table_type"] = "DELTA",
                ["spark.sql.sources.provider"] = DeltaTableFormat.FormatName,
            },
        };

    /// <summary>Spark leaves a placeholder in the location, and the real one with the SerDe.</summary>
    public static string? FolderOf(CatalogTable table) =>
        table.Json.TextAt("StorageDescriptor", "SerdeInfo", "Parameters", "path") is string path
            ? CatalogTable.AsFolder(path)
            : CatalogTable.FolderOf(table.Json);

    public static void RequireFits(CatalogTable table, string folder)
    {
        Storage.StateFile.RequireKnownFormat(
            table.Json.NumberAt("Parameters", CatalogTable.FormatParameter) ?? 0,
            $"Table {table.Name}"
        );
        string? difference =
            !IsDelta(table) ? "is not a Delta table, but the job writes delta"
            : FolderOf(table) != folder ? $"has the location '{FolderOf(table)}', but the job writes to '{folder}'"
            : null;
        if (difference is not null)
            throw new InvalidJobException(
                $"Table {table} {Printable.Escape(difference)}. Change the job to match, or give it another table_name."
            );
    }

    /// <summary>An entry that another engine made is left as it is.</summary>
    public static bool IsCurrent(CatalogTable table, DeltaHead head) =>
        table.Parameter(CatalogTable.FormatParameter) is null
        || head.Schema is not StructType schema
        || table
            .Columns.Select(column => (CatalogTable.NameOf(column), column.TextAt("Type")))
            .SequenceEqual(
                ColumnsOf(schema).Fields.Select(field => (field.Name, (string?)TypeSpelling.Hive(field.Type)))
            );

    /// <summary>Creates the entry, or gives it the log's columns. True if it changed anything.</summary>
    public static async Task<bool> RegisterAsync(TableState state, TableName name, bool isManaged)
    {
        for (int tries = 0; tries < MaxTries; tries++)
        {
            // The log is read after the table, so a write that comes too late fails on the version.
            CatalogTable? table = await CatalogTable.GetAsync(state.Catalog(), name, state.Cancel);
            DeltaHead head = await new DeltaLog(state).ReadHeadAsync();
            if (
                head.Schema is not StructType schema
                || (table is not null && (!IsDelta(table) || FolderOf(table) != state.Folder || IsCurrent(table, head)))
            )
                return false;
            JsonObject input = InputFor(table, name, state.Folder, schema, isManaged);
            // Format version 1 would not find the state, and would load every object again.
            if (state.IsOutside)
                input["Parameters"]![CatalogTable.FormatParameter] = "2";
            if (
                table is null
                    ? await state.Catalog().TryCreateTableAsync(name, input, state.Cancel)
                    : await state.Catalog().TryUpdateTableAsync(name, input, table.VersionId, state.Cancel)
            )
                return true;
        }

        throw new GlueletException(
            $"The table {Printable.Escape(name.ToString())} changed {MaxTries} times while this run tried to "
                + "update it. Run the job again."
        );
    }

    /// <exception cref="BadDataException">The catalog cannot hold this schema.</exception>
    public static JsonObject InputFor(
        CatalogTable? table,
        TableName name,
        string folder,
        StructType schema,
        bool isManaged
    )
    {
        StorageFormat storage = StorageOf("snappy");
        storage = storage with
        {
            SerDeParameters = new Dictionary<string, string>(storage.SerDeParameters)
            {
                ["path"] = folder.TrimEnd('/'),
            },
        };
        StructType columns = ColumnsOf(schema);
        JsonObject input = TableInputs.WithSchema(
            table,
            new(name, folder, [], storage) { IsManaged = isManaged },
            columns,
            replaces: true
        );
        foreach ((JsonNode column, Field field) in input.ItemsAt("StorageDescriptor", "Columns").Zip(columns.Fields))
            column["Type"] = TypeSpelling.Hive(field.Type);
        TableInputs.ObjectAt(input, "Parameters").Remove(CatalogTable.SpellingsParameter);
        TableInputs.ObjectAt(input, "Parameters").Remove("compressionType");
        return input;
    }

    private static StructType ColumnsOf(StructType schema) =>
        new([.. schema.Fields.Select(field => new Field(field.Name.ToLowerInvariant(), field.Type))]);
}
