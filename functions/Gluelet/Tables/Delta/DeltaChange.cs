using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Tables.Delta.Log;
using Gluelet.Types;

namespace Gluelet.Tables.Delta;

/// <summary>What a run's record holds so that anybody can add its entry to the log.</summary>
/// <param name="BaseVersion">The latest version before the record. The entry is after it, or nowhere yet.</param>
/// <param name="Schema">What the table must hold afterwards, or null to leave its schema.</param>
internal sealed record DeltaChange(long BaseVersion, StructType? Schema, IReadOnlyList<string> PartitionKeys)
{
    /// <summary>As the log spells them.</summary>
    public IReadOnlyList<string> Removed { get; init; } = [];

    /// <summary>False where rows only move to other files.</summary>
    public bool ChangesData { get; init; } = true;

    /// <summary>Whether a catalog table that is created for it owns the folder.</summary>
    public bool IsManaged { get; init; }

    /// <summary>The head at <see cref="BaseVersion"/>. It is not stored: it spares the committing run some requests.</summary>
    public DeltaHead? Base { get; init; }

    public static DeltaChange After(DeltaHead head, StructType? schema, TableLayout layout) =>
        new(head.Version, schema, layout.PartitionKeys) { IsManaged = layout.IsManaged, Base = head };

    public static DeltaChange Read(JsonNode json) =>
        new(
            json.NumberAt("baseVersion") ?? throw new FormatException("expected a number in \"baseVersion\""),
            json.At("schema") is JsonNode schema ? SparkSchemaJson.Read(schema) as StructType : null,
            json.TextsAt("partitionKeys")
        )
        {
            Removed = json.TextsAt("removed"),
            ChangesData = json.At("dataChange")?.ToString() != "false",
            IsManaged = json.At("managed")?.ToString() == "true",
        };

    public JsonObject ToJson() =>
        new()
        {
            ["baseVersion"] = BaseVersion,
            ["schema"] = Schema is null ? null : SparkSchemaJson.Write(Schema),
            ["partitionKeys"] = PartitionKeys.ToJsonArray(),
            ["removed"] = Removed.ToJsonArray(),
            ["dataChange"] = ChangesData,
            ["managed"] = IsManaged,
        };
}
