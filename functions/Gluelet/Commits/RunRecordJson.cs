using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Formats.Json.Inference;
using Gluelet.Tables.Delta;
using Gluelet.Types;
using static Gluelet.Types.SchemaText;

namespace Gluelet.Commits;

/// <summary>The stored form of a <see cref="RunRecord"/>.</summary>
internal static class RunRecordJson
{
    public static JsonObject Write(RunRecord record)
    {
        JsonObject json = new()
        {
            ["outcome"] = record.IsCommitted ? "committed" : "aborted",
            ["time"] = StoredTime.Write(record.Time),
        };
        if (!record.IsCommitted)
            return json;
        json["job"] = record.Job;
        json["sources"] = record.Sources.Select(Write).ToJsonArray();
        json["added"] = record.Added.Select(Write).ToJsonArray();
        json["table"] = Write(record.Table);
        json["columnsRevision"] = record.ColumnsRevision;
        if (record.Rewrite is not null)
            json["rewrite"] = Write(record.Rewrite);
        if (record.Delta is not null)
            json["delta"] = record.Delta.ToJson();
        return json;
    }

    public static RunRecord Read(string run, string folder, JsonObject json)
    {
        string outcome = Text(json, "outcome");
        if (outcome is not ("committed" or "aborted"))
            throw new FormatException(
                $"expected committed or aborted in \"outcome\", found '{Printable.Excerpt(outcome)}'"
            );
        return new(run, outcome == "committed", StoredTime.Read(json, "time"))
        {
            Job = json.TextAt("job") ?? "",
            Sources =
            [
                .. json.ItemsAt("sources")
                    .Select(source => new RecordedSource(
                        Inside(Text(source, "id")),
                        Text(source, "path"),
                        source.At("link")
                    )),
            ],
            Added = [.. json.ItemsAt("added").Select(ReadFile)],
            Table = ReadName(json["table"]),
            ColumnsRevision = json.NumberAt("columnsRevision") ?? 0,
            Rewrite = json["rewrite"] is JsonNode rewrite ? ReadRewrite(rewrite, folder) : null,
            Delta = json["delta"] is JsonNode delta ? DeltaChange.Read(delta) : null,
        };
    }

    private static JsonObject Write(AddedFile file)
    {
        JsonObject json = new()
        {
            ["staged"] = file.Staged,
            ["path"] = file.Path,
            ["partition"] = file.Partition.ToJsonArray(),
            ["rows"] = file.Rows,
            ["bytes"] = file.Bytes,
        };
        if (file.Statistics is not null)
            json["stats"] = file.Statistics;
        return json;
    }

    private static AddedFile ReadFile(JsonNode file) =>
        new(
            Inside(Text(file, "staged")),
            Inside(Text(file, "path")),
            file.TextsAt("partition"),
            file.NumberAt("rows") ?? 0,
            file.NumberAt("bytes") ?? 0,
            file.TextAt("stats")
        );

    private static JsonObject Write(RecordedSource source) =>
        source.Link is null
            ? new() { ["id"] = source.Id, ["path"] = source.Path }
            : new()
            {
                ["id"] = source.Id,
                ["path"] = source.Path,
                ["link"] = source.Link.DeepClone(),
            };

    private static JsonObject? Write(TableName? name) =>
        name is null ? null : new() { ["database"] = name.Database, ["name"] = name.Table };

    private static TableName? ReadName(JsonNode? name) =>
        name is null ? null : new(Text(name, "database"), Text(name, "name"));

    private static JsonObject Write(Rewrite rewrite) =>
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

    private static Rewrite ReadRewrite(JsonNode json, string folder)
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
        return new(json.NumberAt("number") ?? 0, [.. json.TextsAt("removed").Select(Inside)], layout, schema)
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

    /// <summary>On disk, a record must not lead whoever finishes it out of the table's folder.</summary>
    private static string Inside(string path) =>
        path.Split('/').Contains("..")
            ? throw new FormatException($"'{Printable.Excerpt(path)}' leads out of the table")
            : path;
}
