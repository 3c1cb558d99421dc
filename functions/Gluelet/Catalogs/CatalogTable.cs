using System.Text.Json.Nodes;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Catalogs;

/// <summary>What Gluelet reads out of Glue's <c>Table</c>.</summary>
internal sealed class CatalogTable(TableName name, JsonObject json)
{
    public const string FormatParameter = "gluelet.formatVersion";
    public const string SpellingsParameter = "gluelet.spellings";
    public const string ManagedParameter = "gluelet.managedLocation";
    public const string RestoringParameter = "gluelet.restoring";
    public const string RewriteParameter = "gluelet.rewrite";
    public const string ColumnsRevisionParameter = "gluelet.columnsRevision";
    public const string PartitionsRevisionParameter = "gluelet.partitionsRevision";

    /// <summary>Of a crawled table: the options that read its files, and the spellings of their keys.</summary>
    public const string FileOptionsParameter = "gluelet.fileOptions",
        FileKeysParameter = "gluelet.fileKeys";

    private static readonly (string Key, string Value)[] s_dialectDefaults =
    [
        ("separatorChar", ","),
        ("quoteChar", "\""),
        ("escapeChar", "\\"),
        (StorageFormat.HeaderLinesParameter, "0"),
    ];

    private StructType? _schema;

    public TableName Name => name;

    public JsonObject Json => json;

    public string VersionId =>
        json.TextAt("VersionId") ?? throw new GlueletException($"The catalog gave no VersionId for {this}.");

    public IEnumerable<JsonNode> Columns => json.ItemsAt("StorageDescriptor", "Columns");

    public IEnumerable<JsonNode> PartitionKeys => json.ItemsAt("PartitionKeys");

    /// <summary>The partition keys. One of a type that Gluelet does not know counts as a string.</summary>
    public StructType KeySchema =>
        new([.. PartitionKeys.Select(key => new Field(NameOf(key), TypeOf(key) ?? DataType.String))]);

    /// <summary>The columns and then the partition keys, less those whose type Gluelet does not know.</summary>
    public StructType Schema => _schema ??= ReadSchema();

    /// <summary>A crawler also sets <c>typeOfData</c>, and names itself.</summary>
    private bool IsCreatedByGluelet =>
        Parameter(FormatParameter) is not null
        && Parameter("typeOfData") == "file"
        && Parameter("CrawlerSchemaDeserializerVersion") is null;

    /// <summary>
    /// The name of a format that keeps a list of its files, or null. Some name Parquet's SerDe all the same.
    /// </summary>
    public string? ListedFormat
    {
        get
        {
            string hints =
                $"{Parameter("table_type")} {Parameter("spark.sql.sources.provider")} "
                + $"{json.TextAt("StorageDescriptor", "InputFormat")}";
            return Array.Find(["delta", "iceberg", "hudi", "symlink"], name =>
                hints.Contains(name, StringComparison.OrdinalIgnoreCase)
            );
        }
    }

    /// <summary>Counts the changes after which partitions must be given the table's columns again.</summary>
    public long ColumnsRevision => json.NumberAt("Parameters", ColumnsRevisionParameter) ?? 0;

    public bool HasStalePartitions =>
        ColumnsRevision != (json.NumberAt("Parameters", PartitionsRevisionParameter) ?? 0);

    /// <summary>Whether Gluelet chose the table's folder, and the table still lies there.</summary>
    public bool IsManaged =>
        Parameter(ManagedParameter) is string folder
        && folder == FolderOf(json)
        && json.TextAt("TableType") == "MANAGED_TABLE"
        && !"TRUE".Equals(Parameter("EXTERNAL"), StringComparison.OrdinalIgnoreCase);

    public static async Task<CatalogTable?> GetAsync(ICatalog catalog, TableName name, CancellationToken cancel) =>
        await catalog.GetTableAsync(name, cancel) is JsonObject found ? new(name, found) : null;

    public static string NameOf(JsonNode column) => column.TextAt("Name") ?? "";

    public static DataType? TypeOf(JsonNode column)
    {
        try
        {
            return DdlParser.ParseType(column.TextAt("Type") ?? "");
        }
        catch (FormatException)
        {
            return null;
        }
    }

    public static string? SerDeOf(JsonNode tableOrPartition) =>
        tableOrPartition.TextAt("StorageDescriptor", "SerdeInfo", "SerializationLibrary") is { Length: > 0 } serDe
            ? serDe
            : null;

    /// <summary>The location as a folder's path, or null if it is none that Gluelet can reach.</summary>
    public static string? FolderOf(JsonNode tableOrPartition) =>
        AsFolder(tableOrPartition.TextAt("StorageDescriptor", "Location"));

    public static string? AsFolder(string? location)
    {
        try
        {
            location ??= "";
            return StorePath.ResolveFolder(
                location.StartsWith("file:/", StringComparison.Ordinal) ? "/" + location[5..].TrimStart('/') : location,
                "/"
            );
        }
        catch (FormatException)
        {
            return null;
        }
    }

    public string? Parameter(string key) => json.TextAt("Parameters", key);

    /// <summary>Refuses a table whose readers would not see, or could not read, what a job writes.</summary>
    public void RequireFits(TableLayout layout)
    {
        StateFile.RequireKnownFormat(json.NumberAt("Parameters", FormatParameter) ?? 0, $"Table {name}");
        if (DifferenceFrom(layout) is string difference)
            throw new InvalidJobException(
                $"Table {this} {Printable.Escape(difference)}. Change the job to match, or give it another table_name."
            );
    }

    public override string ToString() => Printable.Escape(name.ToString());

    private StructType ReadSchema()
    {
        IEnumerable<JsonNode> known = Columns.Concat(PartitionKeys).Where(column => TypeOf(column) is not null);
        StructType named = new([
            .. known.Select(column => DdlParser.ParseColumn(NameOf(column), column.TextAt("Type")!)),
        ]);
        StructType schema = Spellings.Apply(named, Parameter(SpellingsParameter));
        return IsCreatedByGluelet ? schema : schema.AsDeclared();
    }

    private string? DifferenceFrom(TableLayout layout)
    {
        if (json.TextAt("TableType") is "VIRTUAL_VIEW")
            return "is a view";
        if (FolderOf(json) != layout.Folder)
            return $"has the location '{json.TextAt("StorageDescriptor", "Location")}', "
                + $"but the job writes to '{layout.Folder}'";
        if (!layout.HasKeys(PartitionKeys.Select(NameOf)))
            return $"has the partition keys [{string.Join(", ", PartitionKeys.Select(NameOf))}], "
                + $"but the job has [{string.Join(", ", layout.PartitionKeys)}]";
        if (OtherFormatThan(layout.Storage) is string format)
            return $"has the format {format}, but the job writes {layout.Storage.Classification}";
        if (json.At("StorageDescriptor", "SchemaReference") is not null)
            return "takes its columns from a schema registry (SchemaReference), which Gluelet does not read";
        if ((Parameter(FileOptionsParameter) ?? Parameter(FileKeysParameter)) is not null)
            return "is read with the options or keys of another writer's files, by which the job's would be misread";
        return OtherDialectThan(layout.Storage)
            ?? Readability.ProblemWith(json)
            ?? Bucketing.Difference(json, layout.Bucketing);
    }

    /// <summary>Hive lets the table's parameters and the SerDe's stand for each other.</summary>
    private string? OtherDialectThan(StorageFormat ours)
    {
        foreach ((string key, string usual) in s_dialectDefaults)
        {
            string? written = ours.SerDeParameters.GetValueOrDefault(key)
                ?? ours.TableParameters.GetValueOrDefault(key);
            string read = Parameter(key) ?? json.TextAt("StorageDescriptor", "SerdeInfo", "Parameters", key) ?? usual;
            if (written is not null && written != read)
                return $"is read with {key} '{read}', but the job's files need '{written}'";
        }

        return null;
    }

    private string? OtherFormatThan(StorageFormat ours)
    {
        if (ListedFormat is string listed && listed != ours.Classification)
            return listed;

        if (SerDeOf(json) is string serDe)
            return serDe.Split('.')[^1] == ours.SerDe.Split('.')[^1] ? null : serDe;
        string? classification = Parameter("classification");
        return ours.Classification.Equals(classification, StringComparison.OrdinalIgnoreCase) ? null : classification;
    }
}
