using System.Text.Json.Nodes;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Catalogs;

/// <summary>
/// Builds Glue's <c>TableInput</c>. An update replaces the whole definition, so it starts from all that the table has.
/// </summary>
internal static class TableInputs
{
    public const string AdviceOnKeysThatAreData =
        "If an object's keys are data, read it as a map with schemaHints, such as \"counts map<string,bigint>\". "
        + "If the table has it as a struct already, run: "
        + "gluelet table widen DATABASE.TABLE counts 'map<string,bigint>'";

    private const int MaxTypeLength = 131_072;
    private const int MaxParameterLength = 512_000;

    private static readonly string[] s_members =
    [
        "Name",
        "Description",
        "Owner",
        "LastAccessTime",
        "LastAnalyzedTime",
        "Retention",
        "StorageDescriptor",
        "PartitionKeys",
        "TableType",
        "Parameters",
    ];

    public static JsonObject Of(CatalogTable table) => Pick(table.Json, s_members);

    public static JsonObject Pick(JsonObject source, string[] members) =>
        new(
            source
                .Where(member => members.Contains(member.Key))
                .Select(member => KeyValuePair.Create(member.Key, member.Value?.DeepClone()))
        );

    public static JsonObject ObjectAt(JsonObject parent, string name) => (parent[name] ??= new JsonObject()).AsObject();

    /// <param name="replaces">Whether columns that the schema lacks are dropped, and the rest take its order.</param>
    /// <exception cref="BadDataException">The catalog cannot hold this schema.</exception>
    public static JsonObject WithSchema(CatalogTable? table, TableLayout layout, StructType schema, bool replaces)
    {
        JsonObject input = table is null ? New(layout) : Of(table);
        JsonObject descriptor = ObjectAt(input, "StorageDescriptor"),
            parameters = ObjectAt(input, "Parameters");
        if (table is null && layout.IsManaged)
        {
            (input["TableType"], parameters[CatalogTable.ManagedParameter]) = ("MANAGED_TABLE", layout.Folder);
            parameters.Remove("EXTERNAL");
        }
        if (CatalogTable.SerDeOf(input) is null)
            SetFormat(descriptor, parameters, layout.Storage);
        if (table is null)
            layout.Bucketing?.Declare(descriptor, parameters, layout);

        JsonNode[] before = [.. table?.Columns ?? []];
        StructType keys = new([.. layout.PartitionKeys.Select(key => schema.Find(key) ?? new(key, DataType.String))]);
        JsonArray columns = Merge(before, schema.Without(layout.PartitionKeys), replaces);
        descriptor["Columns"] = columns;
        input["PartitionKeys"] = Merge([.. table?.PartitionKeys ?? []], keys, replaces);
        foreach (Field key in keys.Fields.Where(key => table?.KeySchema.Find(key.Name)?.Type != key.Type))
            Readability.RequireKey(key);
        if (AvroTables.SchemaFor(input, schema.Without(layout.PartitionKeys), isNew: table is null) is string avro)
            parameters[AvroTables.SchemaParameter] = Limited(avro, MaxParameterLength, "the Avro schema");
        if (Readability.ProblemWith(input) is string problem)
            throw new BadDataException($"the table {layout.Name} {Printable.Escape(problem)}");
        if (keys.Fields.Count > 0 && !StartsWith(columns!, before))
            parameters[CatalogTable.ColumnsRevisionParameter] = (table!.ColumnsRevision + 1).ToString();

        if (layout.Bucketing is not null)
            Bucketing.UpdateSparkSchema(
                parameters,
                new([.. schema.Without(layout.PartitionKeys).Fields, .. keys.Fields])
            );
        parameters[CatalogTable.FormatParameter] = StateFile.FormatVersion.ToString();
        parameters.Remove(CatalogTable.SpellingsParameter);
        if (Spellings.Write(schema) is string spellings)
            parameters[CatalogTable.SpellingsParameter] = Limited(
                spellings,
                MaxParameterLength,
                "the list of the keys' spellings"
            );
        return input;
    }

    /// <summary>Sets the location. A managed table becomes external, since the files there may be anybody's.</summary>
    public static void MoveTo(JsonObject input, string folder)
    {
        JsonObject parameters = ObjectAt(input, "Parameters");
        ObjectAt(input, "StorageDescriptor")["Location"] = folder;
        if (
            input.At("StorageDescriptor", "SerdeInfo", "Parameters") is JsonObject ofSpark
            && ofSpark.ContainsKey("path")
        )
            ofSpark["path"] = folder;
        if (parameters.Remove(CatalogTable.ManagedParameter))
            (input["TableType"], parameters["EXTERNAL"]) = ("EXTERNAL_TABLE", "TRUE");
    }

    /// <summary>
    /// Athena matches a partition's columns to the table's by position, and accepts only some missing at the end.
    /// </summary>
    public static bool StartsWith(IEnumerable<JsonNode> columns, IReadOnlyList<JsonNode> first) =>
        columns.Take(first.Count).Select(NameAndType).SequenceEqual(first.Select(NameAndType));

    private static (string, string?) NameAndType(JsonNode column) =>
        (CatalogTable.NameOf(column), column.TextAt("Type"));

    private static JsonObject New(TableLayout layout) =>
        new()
        {
            ["Name"] = layout.Name!.Table,
            ["TableType"] = "EXTERNAL_TABLE",
            ["Parameters"] = new JsonObject
            {
                ["EXTERNAL"] = "TRUE",
                ["classification"] = layout.Storage.Classification,
                ["compressionType"] = layout.Storage.Compression,
                ["typeOfData"] = "file",
            },
            ["StorageDescriptor"] = new JsonObject
            {
                ["Location"] = layout.Folder,
                ["Compressed"] = layout.Storage.Compression is not ("none" or "uncompressed"),
                ["NumberOfBuckets"] = -1,
                ["BucketColumns"] = new JsonArray(),
                ["SortColumns"] = new JsonArray(),
                ["StoredAsSubDirectories"] = false,
            },
        };

    private static void SetFormat(JsonObject descriptor, JsonObject parameters, StorageFormat format)
    {
        foreach ((string key, string value) in format.TableParameters)
            parameters[key] = value;
        descriptor["InputFormat"] = format.InputFormat;
        descriptor["OutputFormat"] = format.OutputFormat;
        descriptor["SerdeInfo"] = new JsonObject
        {
            ["SerializationLibrary"] = format.SerDe,
            ["Parameters"] = format.SerDeParameters.ToJsonObject(),
        };
    }

    public static JsonObject ToJsonObject(this IReadOnlyDictionary<string, string> texts) =>
        new(texts.Select(pair => KeyValuePair.Create(pair.Key, (JsonNode?)pair.Value)));

    private static JsonArray Merge(JsonNode[] existing, StructType schema, bool replaces)
    {
        Dictionary<string, JsonNode> byName = new(StringComparer.OrdinalIgnoreCase);
        List<JsonNode> copies = [.. existing.Select(column => column.DeepClone())];
        foreach (JsonNode copy in copies)
            byName.TryAdd(CatalogTable.NameOf(copy), copy);

        List<JsonNode> columns = replaces ? [] : copies;
        foreach (Field field in schema.Fields)
        {
            bool isNew = !byName.TryGetValue(field.Name, out JsonNode? column);
            column ??= new JsonObject { ["Name"] = field.Name };
            column["Type"] = Limited(
                TypeText(field, isNew ? null : column, replaces),
                MaxTypeLength,
                $"the type of column {Printable.Excerpt(field.Name)}"
            );
            if (isNew || replaces)
                columns.Add(column);
        }

        return columns.ToJsonArray();
    }

    private static string TypeText(Field field, JsonNode? column, bool replaces)
    {
        if (column is not null && CatalogTable.TypeOf(column) is DataType type)
            return HiveTypeText.Change(column.TextAt("Type")!, type, field.Type);
        return column is null || replaces
            ? TypeSpelling.Hive(field.Type)
            : throw new BadDataException(
                $"column {Printable.Excerpt(field.Name)} has the type "
                    + $"'{Printable.Excerpt(column.TextAt("Type") ?? "")}' in the catalog, "
                    + "which Gluelet cannot write. "
                    + "Change the column's type, or leave the field out of the job's schema"
            );
    }

    private static string Limited(string text, int limit, string what) =>
        text.Length <= limit
            ? text
            : throw new BadDataException(
                $"{what} takes {text.Length:N0} characters, and the catalog's limit is {limit:N0}. "
                    + AdviceOnKeysThatAreData
            );
}
