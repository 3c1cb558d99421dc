using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Sources.Table;

namespace Gluelet.Cli.Reports;

/// <summary>A catalog table as <c>gluelet table</c> prints it.</summary>
internal sealed class TableReport(CatalogTable table)
{
    private readonly string _format = new CatalogFileFormat(table).Name;

    private string Kind =>
        table.IsManaged ? "managed"
        : _format == "view" ? "view"
        : "external";

    private string? Location => table.Json.TextAt("StorageDescriptor", "Location");

    public JsonObject Summary() =>
        new()
        {
            ["table"] = $"{table.Name}",
            ["type"] = Kind,
            ["format"] = _format,
            ["location"] = Location,
        };

    public string SummaryLine(int nameWidth) =>
        $"{$"{table.Name}".PadRight(nameWidth)}  {Kind, -8}  {_format, -7}  {Location}";

    public JsonObject Details(List<Partition> partitions, bool listsPartitions)
    {
        JsonObject json = Summary();
        (json["columns"], json["partitionKeys"]) = (ToJson(table.Columns), ToJson(table.PartitionKeys));
        json["serDe"] = CatalogTable.SerDeOf(table.Json);
        json["serDeParameters"] = table.Json.At("StorageDescriptor", "SerdeInfo", "Parameters")?.DeepClone()
            ?? new JsonObject();
        json["parameters"] = table.Json["Parameters"]?.DeepClone() ?? new JsonObject();
        json["partitionCount"] = partitions.Count;
        if (listsPartitions)
            json["partitions"] = partitions
                .Select(partition => new JsonObject
                {
                    ["values"] = partition.Values.ToJsonArray(),
                    ["location"] = partition.Folder,
                })
                .ToJsonArray();
        return json;
    }

    public IEnumerable<string> DetailLines(List<Partition> partitions, bool listsPartitions) =>
        [
            $"Table       {table.Name}",
            $"Type        {Kind}",
            $"Format      {_format}",
            $"Location    {Location}",
            .. table.PartitionKeys.Any() ? [$"Partitions  {partitions.Count:N0}"] : Array.Empty<string>(),
            .. Section("Columns", table.Columns.Select(column => (CatalogTable.NameOf(column), column.TextAt("Type")))),
            .. Section(
                "Partition keys",
                table.PartitionKeys.Select(key => (CatalogTable.NameOf(key), key.TextAt("Type")))
            ),
            .. Section("SerDe parameters", Pairs(table.Json.At("StorageDescriptor", "SerdeInfo", "Parameters"))),
            .. Section("Parameters", Pairs(table.Json["Parameters"])),
            .. Section(
                "Partitions",
                partitions
                    .Where(_ => listsPartitions)
                    .Select(partition => (string.Join('/', partition.Values), (string?)partition.Folder))
            ),
        ];

    private static JsonArray ToJson(IEnumerable<JsonNode> columns) =>
        columns
            .Select(column => new JsonObject
            {
                ["name"] = CatalogTable.NameOf(column),
                ["type"] = column.TextAt("Type"),
            })
            .ToJsonArray();

    private static IEnumerable<(string, string?)> Pairs(JsonNode? node) =>
        (node as JsonObject ?? []).Select(pair => (pair.Key, pair.Value?.ToString()));

    private static string[] Section(string title, IEnumerable<(string Name, string? Value)> pairs)
    {
        (string Name, string? Value)[] rows = [.. pairs];
        int width = rows.Select(row => row.Name.Length).DefaultIfEmpty().Max();
        return rows.Length == 0 ? [] : ["", title, .. rows.Select(row => $"  {row.Name.PadRight(width)}  {row.Value}")];
    }
}
