using System.Text.Json.Nodes;
using Gluelet.Types;

namespace Gluelet.Tables.Delta.Log;

/// <summary>What a table asks of its readers and writers, against what Gluelet can do.</summary>
internal static class DeltaProtocol
{
    private const string Ntz = "timestampNtz";
    private const int NamedReaderFeatures = 3,
        NamedWriterFeatures = 7;

    private static readonly string[] s_known = ["appendOnly", "invariants", Ntz, "vacuumProtocolCheck"];

    /// <summary>Before features had names, each writer version implied these and all before them.</summary>
    private static readonly (int Version, string Feature)[] s_implied =
    [
        (2, "appendOnly"),
        (2, "invariants"),
        (3, "checkConstraints"),
        (4, "changeDataFeed"),
        (4, "generatedColumns"),
        (5, "columnMapping"),
        (6, "identityColumns"),
    ];

    private static readonly (string Key, string Feature)[] s_columnRules =
    [
        ("delta.invariants", "invariants"),
        ("delta.generationExpression", "generatedColumns"),
        ("__CHAR_VARCHAR_TYPE_STRING", "a length limit"),
    ];

    public static InvalidJobException Refusal(string table, string verb, IEnumerable<string> lacking) =>
        new(
            Printable.Escape(
                $"the Delta table {table} needs {string.Join(", ", lacking)}, which Gluelet lacks, "
                    + $"so it cannot {verb} it. Use another table, or drop that with the engine that set it"
            )
        );

    public static void RequireReadable(string table, DeltaHead head)
    {
        if (LackingToRead(head).Distinct().ToArray() is [_, ..] lacking)
            throw Refusal(table, "read", lacking);
    }

    public static void RequireWritable(string table, DeltaHead head)
    {
        if (LackingToWrite(head) is [_, ..] lacking)
            throw Refusal(table, "write", lacking);
    }

    public static string[] LackingToWrite(DeltaHead head) =>
        [
            .. LackingToRead(head)
                .Concat(WriterFeatures(head.Protocol).Except(s_known))
                .Concat(
                    head.Protocol.NumberAt("minWriterVersion") is > NamedWriterFeatures and long version
                        ? [$"writer version {version}"]
                        : []
                )
                .Concat(
                    (head.Metadata.At("configuration") as JsonObject ?? []).Any(setting =>
                        setting.Key.StartsWith("delta.constraints.", StringComparison.Ordinal)
                    )
                        ? ["checkConstraints"]
                        : []
                )
                .Concat(ColumnRules(head.SchemaJson, "").Take(5))
                .Distinct(),
        ];

    public static bool IsAppendOnly(DeltaHead head) =>
        "true".Equals(head.Setting("delta.appendOnly"), StringComparison.OrdinalIgnoreCase);

    /// <summary>The protocol that a table needs for a schema, or null if the one that it has will do.</summary>
    public static JsonObject? Raise(JsonObject? protocol, StructType schema)
    {
        if (!HasNtz(schema))
            return protocol is null ? new() { ["minReaderVersion"] = 1, ["minWriterVersion"] = 2 } : null;
        return protocol.TextsAt("readerFeatures").Contains(Ntz)
            ? null
            : new()
            {
                ["minReaderVersion"] = NamedReaderFeatures,
                ["minWriterVersion"] = NamedWriterFeatures,
                ["readerFeatures"] = protocol.TextsAt("readerFeatures").Union([Ntz]).ToJsonArray(),
                ["writerFeatures"] = WriterFeatures(protocol).Union([Ntz]).ToJsonArray(),
            };
    }

    private static IEnumerable<string> WriterFeatures(JsonObject? protocol) =>
        protocol.NumberAt("minWriterVersion") is < NamedWriterFeatures and long version
            ? s_implied.Where(implied => implied.Version <= version).Select(implied => implied.Feature)
            : protocol.TextsAt("writerFeatures");

    private static IEnumerable<string> LackingToRead(DeltaHead head)
    {
        long version = head.Protocol.NumberAt("minReaderVersion") ?? 1;
        foreach (string feature in head.Protocol.TextsAt("readerFeatures").Except(s_known))
            yield return feature;
        if (version == 2 || head.Setting("delta.columnMapping.mode") is not (null or "none"))
            yield return "columnMapping";
        if (version > NamedReaderFeatures)
            yield return $"reader version {version}";
        if (head.Metadata.TextAt("format", "provider") is string provider and not "parquet")
            yield return $"the file format {Printable.Excerpt(provider)}";
        if (head.Metadata is not null && head.Schema is null)
            yield return $"a type in the schema '{Printable.Excerpt(head.Metadata.TextAt("schemaString") ?? "")}'";
    }

    /// <summary>Each of these would have a writer check or compute values.</summary>
    private static IEnumerable<string> ColumnRules(JsonNode? type, string path)
    {
        if (type is JsonValue name && name.ToString() is "void" or "null")
            yield return $"the type void (column {path})";
        if ((type.At("containsNull") ?? type.At("valueContainsNull"))?.ToString() == "false")
            yield return $"a NOT NULL invariant (in column {path})";
        foreach (
            string rule in (type.At("elementType") ?? type.At("valueType")) is JsonNode inner
                ? ColumnRules(inner, path)
                : []
        )
            yield return rule;
        foreach (JsonNode field in type.ItemsAt("fields"))
        {
            string column = (path == "" ? "" : path + ".") + Printable.Excerpt(field.TextAt("name") ?? "");
            if (field.At("nullable")?.ToString() == "false")
                yield return $"a NOT NULL invariant (column {column})";
            foreach ((_, string feature) in s_columnRules.Where(rule => field.At("metadata", rule.Key) is not null))
                yield return $"{feature} (column {column})";
            foreach (string rule in ColumnRules(field.At("type"), column))
                yield return rule;
        }
    }

    private static bool HasNtz(DataType type) =>
        type switch
        {
            StructType row => row.Fields.Any(field => HasNtz(field.Type)),
            ArrayType array => HasNtz(array.Element),
            MapType map => HasNtz(map.Key) || HasNtz(map.Value),
            _ => type.Kind == TypeKind.TimestampNtz,
        };
}
