using System.Text;
using System.Text.Json.Nodes;
using Json.Path;

namespace Gluelet.Jobs.Drafting;

/// <summary>Tells exports and other shapes of JSON from the start of a sample, and gives the options that read them.</summary>
internal static class JsonShapes
{
    private static readonly string[] s_dynamoDbTypes = ["S", "N", "B", "BOOL", "NULL", "M", "L", "SS", "NS", "BS"];
    private static readonly string[] s_mongoDbTypes =
    [
        "$oid",
        "$date",
        "$numberLong",
        "$numberInt",
        "$numberDouble",
        "$numberDecimal",
        "$binary",
    ];

    /// <summary>Adds to the options whatever they leave open.</summary>
    public static void Recognise(ReadOnlySpan<byte> head, JsonObject options)
    {
        List<JsonNode> roots = SampleValues.In(head);
        if (!options.ContainsKey("jsonPath"))
            FindRecords(head, roots, options);
        List<JsonNode> records = RecordsOf(roots, options.TextAt("jsonPath"));
        if (WrappingOf(records) is string wrapping)
            options.TryAdd("unwrap", wrapping);
        if (!options.ContainsKey("unwrap") && Hints.AreOpen(options))
            Hints.Add(options, MapFinder.HintsFor(records));
    }

    private static void FindRecords(ReadOnlySpan<byte> head, List<JsonNode> roots, JsonObject options)
    {
        if (roots.Count > 0 && roots.All(root => root is JsonObject { Count: 1 } && IsItem(root["Item"])))
            options["jsonPath"] = "$.Item";
        else if (WrapperFinder.JsonPathOf(head) is string path)
            options["jsonPath"] = path;
        else if (!TryRowsAsArrays(roots, options))
            TryKeyedObjects(roots, options);
    }

    private static List<JsonNode> RecordsOf(List<JsonNode> roots, string? jsonPath)
    {
        if (jsonPath is null)
            return [.. roots.SelectMany(root => root is JsonArray many ? many.OfType<JsonNode>() : [root])];
        return JsonPath.TryParse(jsonPath, out JsonPath? path)
            ? [.. roots.SelectMany(root => path.Evaluate(root).Matches).Select(match => match.Value).OfType<JsonNode>()]
            : [];
    }

    private static string? WrappingOf(List<JsonNode> records)
    {
        if (records.Count > 0 && records.All(HoldsRecord))
            return "string";
        JsonObject[] objects = [.. records.Take(100).SelectMany(ObjectsIn)];
        if (objects.Any(IsItem))
            return "dynamodb";
        return objects.Any(members => members.Count == 1 && s_mongoDbTypes.Contains(members.First().Key))
            ? "mongodb"
            : null;
    }

    private static bool HoldsRecord(JsonNode value) =>
        value.TextAt() is string text && SampleValues.In(Encoding.UTF8.GetBytes(text)) is [JsonObject];

    private static bool IsItem(JsonNode? value) =>
        value is JsonObject { Count: > 0 } attributes
        && attributes.All(attribute =>
            attribute.Value is JsonObject { Count: 1 } typed && s_dynamoDbTypes.Contains(typed.First().Key)
        );

    private static IEnumerable<JsonObject> ObjectsIn(JsonNode? value) =>
        value switch
        {
            JsonObject members => members.SelectMany(member => ObjectsIn(member.Value)).Prepend(members),
            JsonArray elements => elements.SelectMany(ObjectsIn),
            _ => [],
        };

    /// <summary>One array on each line, an array of them, or a document that holds them beside their names.</summary>
    private static bool TryRowsAsArrays(List<JsonNode> roots, JsonObject options)
    {
        (string? Path, IEnumerable<JsonNode?> Rows) table = roots switch
        {
            [JsonArray rows] when AreRows(rows) => ("$[*]", rows),
            [JsonObject document]
                when document.FirstOrDefault(member => member.Value is JsonArray { Count: > 1 } list && AreRows(list))
                    is (string key, JsonArray rows) => ($"${WrapperFinder.Step(key)}[*]", rows),
            _ => (null, roots),
        };
        if (!AreRows(table.Rows))
            return false;
        int width = table.Rows.Max(row => row!.AsArray().Count);
        IEnumerable<string>? given = (roots[0] as JsonObject)
            ?.Select(member => NamesIn(member.Value))
            .FirstOrDefault(names => names.Length == width);
        if (table.Path is not null)
            options["jsonPath"] = table.Path;
        options.TryAdd(
            "columnNames",
            (given ?? Enumerable.Range(0, width).Select(position => $"c{position}")).ToJsonArray()
        );
        return true;
    }

    private static bool AreRows(IEnumerable<JsonNode?> values) =>
        values.Any()
        && values.All(value => value is JsonArray)
        && values.Any(row =>
            row!.AsArray().Count > 1 && row.AsArray().Any(cell => cell is JsonValue && !HoldsRecord(cell))
        );

    private static string[] NamesIn(JsonNode? list) =>
        [
            .. (list as JsonArray ?? [])
                .Select(column => column.TextAt() ?? column.TextAt("name"))
                .OfType<string>()
                .Where(name => name.Length > 0)
                .Distinct(StringComparer.OrdinalIgnoreCase),
        ];

    /// <summary>A document whose members are records, under keys that are their ids.</summary>
    private static void TryKeyedObjects(List<JsonNode> roots, JsonObject options)
    {
        if (roots is not [JsonObject document])
            return;
        string path = "$";
        if (document.Count == 1 && document.First() is (string key, JsonObject only))
            (path, document) = (path + WrapperFinder.Step(key), only);
        JsonObject[] records = [.. document.Select(member => member.Value).OfType<JsonObject>()];
        bool lookLikeIds =
            records.Length > 2 || (records.Length == 2 && document.All(member => member.Key.Any(char.IsDigit)));
        if (!lookLikeIds || records.Length < document.Count || records[0].Count == 0)
            return;

        // The last may be cut short.
        if (
            !records[1..Math.Max(2, records.Length - 1)]
                .All(record => 2 * records[0].Count(first => record.ContainsKey(first.Key)) > records[0].Count)
        )
            return;
        options["jsonPath"] = $"{path}.*";
        options.TryAdd("attachKey", records[0].ContainsKey("key") ? "parent_key" : "key");
    }
}
