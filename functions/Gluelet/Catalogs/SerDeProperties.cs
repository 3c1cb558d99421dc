using System.Text.Json.Nodes;

namespace Gluelet.Catalogs;

/// <summary>What a catalog table says about its files, gathered from the three places where it may say it.</summary>
internal sealed class SerDeProperties
{
    public const string LazySimple = "lazysimpleserde";

    private readonly Dictionary<string, string> _properties = new(StringComparer.OrdinalIgnoreCase);

    public SerDeProperties(CatalogTable entry)
    {
        Entry = entry;
        SerDe = CatalogTable.SerDeOf(entry.Json)?.Split('.')[^1].ToLowerInvariant();
        Add(entry.Json.At("StorageDescriptor", "Parameters"));
        Add(entry.Json.At("StorageDescriptor", "SerdeInfo", "Parameters"));
        Add(entry.Json.At("Parameters"));
    }

    /// <summary>Properties that mean what a job's options of the same names do, in JSON and in CSV.</summary>
    public static IReadOnlyList<string> ParsingOptions { get; } =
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

    public CatalogTable Entry { get; }

    /// <summary>The class's name without its package, in lower case.</summary>
    public string? SerDe { get; }

    public string? Classification => Find("classification")?.ToLowerInvariant();

    public bool IsOneColumnOfText => SerDe is LazySimple && Classification is "text" && Entry.Columns.Count() == 1;

    /// <summary>The first of these properties that the table has.</summary>
    public string? Find(params string[] names) =>
        names.Select(name => _properties.GetValueOrDefault(name)).FirstOrDefault(value => value is not null);

    /// <summary>These properties as a job's options. Those that the table lacks are null.</summary>
    public JsonObject Copy(IEnumerable<string> names) =>
        new(names.Select(name => KeyValuePair.Create(name, (JsonNode?)Find(name))));

    /// <summary>Hive's properties of files that are made of lines, as a job's options.</summary>
    public void AddLineOptions(JsonObject options)
    {
        options["skipRows"] = Find(StorageFormat.HeaderLinesParameter);
        options["encoding"] ??= Find("serialization.encoding");
        options["lineSep"] ??= Find("line.delim") is string end and not "\n" ? end : null;
    }

    private void Add(JsonNode? parameters)
    {
        foreach ((string name, JsonNode? value) in parameters as JsonObject ?? [])
            _properties[name] = value?.ToString() ?? "";
    }
}
