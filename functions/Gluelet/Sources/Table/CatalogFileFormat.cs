using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Formats;
using Gluelet.Formats.Json;
using Gluelet.Options;
using Gluelet.Types;

namespace Gluelet.Sources.Table;

/// <summary>What a catalog table says about reading its files, as a job file's format and options.</summary>
internal sealed class CatalogFileFormat
{
    private static readonly string[] s_selecting = ["exclusions", "recurse"];
    private static readonly string[] s_textual =
    [
        "mode",
        "encoding",
        "dateFormat",
        "timestampFormat",
        "timestampNTZFormat",
        "timeZone",
        "multiline",
        "lineSep",
        "optimizePerformance",
    ];

    private readonly CatalogTable _table;
    private readonly Dictionary<string, string> _properties = new(StringComparer.OrdinalIgnoreCase);
    private readonly string? _serDe;

    public CatalogFileFormat(CatalogTable table)
    {
        (_table, _serDe) = (table, CatalogTable.SerDeOf(table.Json)?.Split('.')[^1].ToLowerInvariant());
        foreach (
            JsonNode? place in (JsonNode?[])
                [
                    table.Json.At("StorageDescriptor", "Parameters"),
                    table.Json.At("StorageDescriptor", "SerdeInfo", "Parameters"),
                    table.Json.At("Parameters"),
                ]
        )
        {
            foreach ((string name, JsonNode? value) in place as JsonObject ?? [])
                _properties[name] = value?.ToString() ?? "";
        }

        string? classification = Property("classification")?.ToLowerInvariant();
        Name = table.Json.TextAt("TableType") is "VIRTUAL_VIEW"
            ? "view"
            : table.ListedFormat
                ?? _serDe switch
                {
                    "jsonserde" => "json",
                    "parquethiveserde" => "parquet",
                    "lazysimpleserde" when classification is "text" && table.Columns.Count() == 1 => "text",
                    "opencsvserde" or "lazysimpleserde" => "csv",
                    _ => (_serDe is null ? classification : CatalogTable.SerDeOf(table.Json)) ?? "unknown",
                };
    }

    public string Name { get; }

    /// <summary>The table's options, under those that the job gives.</summary>
    public JsonObject OptionsWith(JsonObject given)
    {
        if (Name is not ("json" or "csv" or "text" or "parquet"))
            throw new InvalidJobException(
                $"the source table {_table} has the format {Printable.Excerpt(Name)}. A source may be JSON, CSV, text or Parquet files"
            );
        JsonObject options = new(new JsonNodeOptions { PropertyNameCaseInsensitive = true });
        foreach (
            string name in (string[])
                [
                    .. s_selecting,
                    .. Name switch
                    {
                        "json" => [.. s_textual, "jsonPath"],
                        "csv" => s_textual,
                        _ => Array.Empty<string>(),
                    },
                ]
        )
            options[name] = Property(name);
        if (Name is "csv" or "text")
            AddTextOptions(options);
        if (Name is "csv")
            AddCsvOptions(options);
        if (!Gives("schema", "withSchema", "schemaHints", "inferSchema") && Schema() is { Fields.Count: > 0 } schema)
            options["schema"] = SparkSchemaJson.Write(schema);

        // The job may use another name for an option.
        foreach (
            string[] names in (string[][])
                [
                    ["sep", "delimiter", "separator"],
                    ["quote", "quoteChar"],
                    ["escape", "escaper"],
                    ["skipRows", "header", "withHeader"],
                    ["encoding", "charset"],
                    ["recurse", "recursiveFileLookup"],
                ]
        )
        {
            foreach (string name in Gives(names) ? names : [])
                options.Remove(name);
        }
        foreach ((string name, JsonNode? value) in given)
            options[name] = value?.DeepClone();
        return new(
            options
                .Where(option => option.Value is not null)
                .Select(option => KeyValuePair.Create(option.Key, option.Value?.DeepClone()))
        );

        bool Gives(params string[] names) =>
            given.Any(option => names.Contains(option.Key, StringComparer.OrdinalIgnoreCase));
    }

    public ISourceFormat Create(OptionSet options, string baseFolder)
    {
        if (Name == "parquet" && options.Parsed("schema", SchemaText.Parse) is StructType columns)
            return new TableColumnsFormat(SourceFormats.Parse(Name, options, baseFolder), columns);
        if (Name != "json")
            return SourceFormats.Parse(Name, options, baseFolder);

        // The OpenX SerDe can fill a column from a key of another name.
        JsonOptions json = JsonOptions.From(options, baseFolder);
        StructType? mapped = json.Records.Schema is StructType schema
            ? new([
                .. schema.Fields.Select(field =>
                    field with
                    {
                        Spelling = Property($"mapping.{field.Name}") ?? field.Spelling,
                    }
                ),
            ])
            : null;
        return new JsonFormat(json with { Records = json.Records with { Schema = mapped } });
    }

    private string? Property(params string[] names) =>
        names.Select(name => _properties.GetValueOrDefault(name)).FirstOrDefault(value => value is not null);

    private StructType Schema() =>
        new([
            .. _table.Columns.Select(column => new Field(
                CatalogTable.NameOf(column),
                CatalogTable.TypeOf(column) switch
                {
                    null => throw new InvalidJobException(
                        $"the column {Printable.Excerpt(CatalogTable.NameOf(column))} of {_table} has the type '{Printable.Excerpt(column.TextAt("Type") ?? "")}', which Gluelet does not know. Give a schema in additional_options"
                    ),
                    { IsNested: true } when Name == "csv" => DataType.String,
                    DataType type => type,
                }
            )),
        ]);

    private void AddTextOptions(JsonObject options)
    {
        options["skipRows"] = Property("skip.header.line.count");
        options["encoding"] ??= Property("serialization.encoding");
        options["lineSep"] ??= Property("line.delim") is string end and not "\n" ? end : null;
    }

    private void AddCsvOptions(JsonObject options)
    {
        if (Property("skip.footer.line.count") is not (null or "0"))
            throw new InvalidJobException(
                $"the source table {_table} has skip.footer.line.count, and Gluelet would read its footers as records"
            );
        bool isLazy = _serDe == "lazysimpleserde",
            isCsv = "csv".Equals(Property("classification"), StringComparison.OrdinalIgnoreCase);
        string? separator = Property("separatorChar", "field.delim", "sep", "delimiter")
            ?? (isLazy ? Property("serialization.format") ?? "1" : ",");
        options["sep"] = byte.TryParse(separator, out byte code) ? ((char)code).ToString() : separator;

        // A crawler gives a file with quotes Hive's plain SerDe, and Glue's jobs still honour them.
        options["quote"] = Property("quoteChar", "quote") ?? (isLazy && !isCsv ? "" : null);
        options["escape"] = Property("escapeChar", "escape");
        options["escaper"] = Property("escape.delim");
        // The CSV SerDe has no spelling of null. One that no cell has keeps "" an empty string.
        options["nullValue"] = Property("serialization.null.format", "nullValue") ?? (isLazy ? "\\N" : "\0");

        // Cells go by position, and files that are older than a column end before it.
        if (_table.Columns.Count() > 1)
            options["columnNames"] = _table.Columns.Select(CatalogTable.NameOf).ToJsonArray();
        options["enforceSchema"] = true;
        options["padShortRows"] = true;
    }
}
