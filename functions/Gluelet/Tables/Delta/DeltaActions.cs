using System.Text.Json.Nodes;
using Gluelet.Commits;
using Gluelet.Formats.Folders;
using Gluelet.Tables.Delta.Log;
using Gluelet.Types;

namespace Gluelet.Tables.Delta;

/// <summary>Spells a commit as the log entry that follows a head.</summary>
internal sealed class DeltaActions(CommitRecord record, DeltaChange change, DeltaHead head, DateTimeOffset now)
{
    private static readonly string s_engine = $"Gluelet/{typeof(DeltaActions).Assembly.GetName().Version!.ToString(3)}";

    private bool ReplacesSchema => change.Rewrite is { ReplacesSchema: true } && change.Schema is not null;

    /// <summary>Other appends that go in the same entry.</summary>
    public IReadOnlyList<DeltaCommit> Guests { get; init; } = [];

    public List<JsonObject> ToList()
    {
        StructType? before = head.Schema;
        StructType schema = (
            ReplacesSchema || before is null ? change.Schema : SchemaGrowth.Append(before, change.Schema ?? before)
        ) ?? throw new InvalidOperationException("A commit that does not fit the log must be called off.");
        foreach (DeltaCommit guest in Guests)
            schema = SchemaGrowth.Append(schema, guest.Change.Schema ?? schema)!;
        Field[] keys =
        [
            .. PartitionValues
                .KeysOf(schema, ReplacesSchema || before is null ? change.PartitionKeys : head.PartitionKeys)
                .Fields,
        ];

        JsonObject info = CommitInfo(keys);
        if (Guests.Count > 0)
            info[DeltaEntry.GuestsMember] = Guests.Select(guest => guest.Run).ToJsonArray();
        List<JsonObject> actions = [new() { ["commitInfo"] = info }];
        if (DeltaProtocol.Raise(head.Protocol, schema) is JsonObject protocol)
            actions.Add(new() { ["protocol"] = protocol });
        if (
            !schema.Equals(before)
            || !head.PartitionKeys.SequenceEqual(keys.Select(key => key.Name), StringComparer.OrdinalIgnoreCase)
        )
            actions.Add(new() { ["metaData"] = Metadata(schema, keys) });
        actions.AddRange(
            change.Removed.Select(path => new JsonObject
            {
                ["remove"] = new JsonObject
                {
                    ["path"] = path,
                    ["deletionTimestamp"] = now.ToUnixTimeMilliseconds(),
                    ["dataChange"] = change.ChangesData,
                },
            })
        );
        foreach (DeltaChange each in Guests.Select(guest => guest.Change).Prepend(change))
            actions.AddRange(
                each.Added.Zip(each.Statistics, (file, statistics) =>
                    new JsonObject { ["add"] = Add(file, statistics, keys) }
                )
            );
        return actions;
    }

    /// <summary>Comments, and whatever else other writers noted on a field, stay with it.</summary>
    private static void KeepNotes(JsonNode? type, JsonNode? earlier)
    {
        if (type is not JsonObject || earlier is not JsonObject)
            return;
        KeepNotes(type.At("elementType") ?? type.At("valueType"), earlier.At("elementType") ?? earlier.At("valueType"));
        ILookup<string?, JsonNode> known = earlier.ItemsAt("fields").ToLookup(field => field.TextAt("name"));
        foreach (JsonNode field in type.ItemsAt("fields"))
        {
            JsonNode? old = known[field.TextAt("name")].FirstOrDefault();
            foreach (
                (string key, JsonNode? note) in (old.At("metadata") as JsonObject ?? []).Where(note =>
                    !note.Key.StartsWith("gluelet.", StringComparison.Ordinal)
                )
            )
                field["metadata"]![key] = note?.DeepClone();
            KeepNotes(field.At("type"), old.At("type"));
        }
    }

    private JsonObject CommitInfo(Field[] keys) =>
        new()
        {
            ["timestamp"] = now.ToUnixTimeMilliseconds(),
            ["operation"] = change.ChangesData ? "WRITE" : "OPTIMIZE",
            ["operationParameters"] = !change.ChangesData
                ? []
                : new JsonObject
                {
                    ["mode"] = !change.IsRewrite || !head.Exists ? "Append" : "Overwrite",
                    ["partitionBy"] = keys.Select(key => key.Name).ToJsonArray().ToText(),
                },
            ["isBlindAppend"] = !change.IsRewrite,
            ["engineInfo"] = s_engine,
            [DeltaEntry.RunMember] = record.Run,
        };

    private JsonObject Metadata(StructType schema, Field[] keys)
    {
        JsonObject metadata = head.Metadata?.DeepClone().AsObject()
            ?? new()
            {
                ["id"] = Guid.NewGuid().ToString(),
                ["format"] = new JsonObject { ["provider"] = "parquet", ["options"] = new JsonObject() },
                ["configuration"] = new JsonObject(),
                ["createdTime"] = now.ToUnixTimeMilliseconds(),
            };
        JsonNode spelt = SparkSchemaJson.Write(schema);
        KeepNotes(spelt, head.SchemaJson);
        metadata["schemaString"] = spelt.ToText();
        metadata["partitionColumns"] = keys.Select(key => key.Name).ToJsonArray();
        return metadata;
    }

    private JsonObject Add(AddedFile file, string? statistics, Field[] keys)
    {
        JsonObject add = new()
        {
            ["path"] = DeltaFile.UriOf(file.Path),
            ["partitionValues"] = new JsonObject(
                keys.Zip(file.Partition, (key, value) =>
                    KeyValuePair.Create(key.Name, (JsonNode?)PartitionValue(key.Type, value))
                )
            ),
            ["size"] = file.Bytes,
            ["modificationTime"] = record.Time.ToUnixTimeMilliseconds(),
            ["dataChange"] = change.ChangesData,
        };
        if (statistics is not null)
            add["stats"] = statistics;
        return add;
    }

    /// <summary>
    /// An instant is in UTC, with six decimals and no zone: Trino reads no other form. Merged files keep the spelling
    /// of those they replace.
    /// </summary>
    private string? PartitionValue(DataType type, string value)
    {
        if (value == FolderValue.Null)
            return null;
        if (type.Kind != TypeKind.Timestamp || !change.ChangesData)
            return value;
        string withPoint = value.Contains('.') ? value : value + ".";
        return withPoint.PadRight("yyyy-MM-dd HH:mm:ss.ffffff".Length, '0');
    }
}
