using System.Text.Json;
using System.Text.Json.Nodes;
using Gluelet.Types;

namespace Gluelet.Tables.Delta.Log;

/// <summary>A table at one version, without its files.</summary>
/// <param name="Version">-1 while there is no log.</param>
internal sealed record DeltaHead(long Version, JsonObject? Protocol, JsonObject? Metadata)
{
    public static DeltaHead None { get; } = new(-1, null, null);

    public bool Exists => Version >= 0;

    /// <summary>No later version dropped a column or changed a type.</summary>
    public long GrownSince { get; init; } = -1;

    /// <summary>The store's version of the hint that this was read with.</summary>
    public string? HintVersion { get; init; }

    /// <summary>Null while there is no log.</summary>
    public string? TableId => Exists ? Metadata.TextAt("id") ?? "" : null;

    public string[] PartitionKeys => Metadata.TextsAt("partitionColumns");

    /// <summary>Null while there is no table, and for a type that Gluelet does not know.</summary>
    public StructType? Schema
    {
        get
        {
            try
            {
                return SchemaJson is JsonNode json ? SparkSchemaJson.Read(json) as StructType : null;
            }
            catch (FormatException)
            {
                return null;
            }
        }
    }

    public JsonNode? SchemaJson
    {
        get
        {
            try
            {
                return Metadata.TextAt("schemaString") is string text ? JsonText.Parse(text) : null;
            }
            catch (JsonException)
            {
                return null;
            }
        }
    }

    public string? Setting(string name) => Metadata.TextAt("configuration", name);

    public DeltaHead After(DeltaEntry entry)
    {
        DeltaHead next = this with
        {
            Version = entry.Version,
            Protocol = entry.All("protocol").LastOrDefault() ?? Protocol,
            Metadata = entry.All("metaData").LastOrDefault() ?? Metadata,
        };
        bool hasOnlyGrown =
            next.Metadata == Metadata
            || Schema is not StructType before
            || (next.Schema is StructType after && SchemaGrowth.Contains(after, before));
        return hasOnlyGrown ? next : next with { GrownSince = entry.Version };
    }
}
