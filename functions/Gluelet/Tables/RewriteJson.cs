using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Types;
using static Gluelet.Types.SchemaText;

namespace Gluelet.Tables;

/// <summary>The stored form of a <see cref="Rewrite"/>.</summary>
internal static class RewriteJson
{
    public static JsonObject? Write(TableName? name) =>
        name is null ? null : new() { ["database"] = name.Database, ["name"] = name.Table };

    public static TableName? ReadName(JsonNode? name) =>
        name is null ? null : new(Text(name, "database"), Text(name, "name"));

    public static JsonObject Write(Rewrite rewrite) =>
        new()
        {
            ["number"] = rewrite.Number,
            ["removed"] = rewrite.Removed.ToJsonArray(),
            ["schema"] = rewrite.Schema is null ? null : SparkSchemaJson.Write(rewrite.Schema),
            ["replacesSchema"] = rewrite.ReplacesSchema,
            ["replacesPartitions"] = rewrite.ReplacesPartitions,
            ["table"] = Write(rewrite.Layout.Name),
            ["updatesCatalog"] = rewrite.Layout.UpdatesCatalog,
            ["keepsColumns"] = rewrite.Layout.KeepsColumns,
            ["partitionKeys"] = rewrite.Layout.PartitionKeys.ToJsonArray(),
            ["storage"] = Write(rewrite.Layout.Storage),
            ["bucketing"] = Write(rewrite.Layout.Bucketing),
        };

    public static Rewrite Read(JsonNode json, string folder)
    {
        TableLayout layout = new(
            ReadName(json.At("table")),
            folder,
            json.TextsAt("partitionKeys"),
            ReadStorage(Member(json, "storage"))
        )
        {
            UpdatesCatalog = Flag(json, "updatesCatalog"),
            KeepsColumns = Flag(json, "keepsColumns"),
            Bucketing = ReadBucketing(json.At("bucketing")),
        };
        StructType? schema = json.At("schema") is JsonNode node ? SparkSchemaJson.Read(node) as StructType : null;
        return new(json.NumberAt("number") ?? 0, [.. json.TextsAt("removed").Select(RunRecord.Inside)], layout, schema)
        {
            ReplacesSchema = Flag(json, "replacesSchema"),
            ReplacesPartitions = Flag(json, "replacesPartitions"),
        };
    }

    private static JsonObject Write(StorageFormat format) =>
        new()
        {
            ["classification"] = format.Classification,
            ["compression"] = format.Compression,
            ["inputFormat"] = format.InputFormat,
            ["outputFormat"] = format.OutputFormat,
            ["serDe"] = format.SerDe,
            ["serDeParameters"] = format.SerDeParameters.ToJsonObject(),
            ["tableParameters"] = format.TableParameters.ToJsonObject(),
        };

    private static StorageFormat ReadStorage(JsonNode json) =>
        new(
            Text(json, "classification"),
            Text(json, "compression"),
            Text(json, "inputFormat"),
            Text(json, "outputFormat"),
            Text(json, "serDe"),
            ReadTexts(json.At("serDeParameters"))
        )
        {
            TableParameters = ReadTexts(json.At("tableParameters")),
        };

    private static Dictionary<string, string> ReadTexts(JsonNode? json) =>
        (json as JsonObject ?? []).ToDictionary(member => member.Key, member => member.Value?.ToString() ?? "");

    private static JsonObject? Write(Bucketing? bucketing) =>
        bucketing is null
            ? null
            : new()
            {
                ["buckets"] = bucketing.Buckets,
                ["columns"] = bucketing.Columns.ToJsonArray(),
                ["sortColumns"] = bucketing.SortedBy.ToJsonArray(),
            };

    private static Bucketing? ReadBucketing(JsonNode? json) =>
        json is null
            ? null
            : new(int.Parse(Member(json, "buckets").ToString()), json.TextsAt("columns"), json.TextsAt("sortColumns"));

    private static bool Flag(JsonNode json, string name) => bool.Parse(Member(json, name).ToString());
}
