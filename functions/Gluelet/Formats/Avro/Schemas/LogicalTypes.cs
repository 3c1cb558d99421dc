using System.Text.Json.Nodes;
using Gluelet.Types;

namespace Gluelet.Formats.Avro.Schemas;

/// <summary>
/// The meaning of primitive types. As the specification says, a logical type that is unknown or wrong is ignored.
/// </summary>
internal static class LogicalTypes
{
    private const string SparksKey = "spark.sql.catalyst.type";
    private const int UuidBytes = 16;

    /// <summary>Null for any other name.</summary>
    public static AvroType? OfPrimitive(string name, JsonNode? definition) =>
        (name, definition.TextAt("logicalType")) switch
        {
            ("null", _) => new(AvroKind.Null, DataType.Untyped),
            ("boolean", _) => new(AvroKind.Boolean, DataType.Boolean),
            ("float", _) => new(AvroKind.Float, DataType.Float),
            ("double", _) => new(AvroKind.Double, DataType.Double),
            ("string", _) => new(AvroKind.Bytes, DataType.String),
            ("bytes", _) => OfBytes(definition, size: null),
            ("int", "date") => new(AvroKind.Integer, DataType.Date),
            ("int", "time-millis") => new(AvroKind.TimeOfDay, DataType.String) { TicksPerSecond = 1000 },
            ("int", _) when IsInterval(definition) => new(AvroKind.Months, DataType.String),
            ("int", _) => new(AvroKind.Integer, SmallIntegerOf(definition)),
            ("long", "time-micros") => new(AvroKind.TimeOfDay, DataType.String) { TicksPerSecond = 1_000_000 },
            ("long", _) when IsInterval(definition) => new(AvroKind.Microseconds, DataType.String),
            ("long", _) => TimestampOf(definition) ?? new(AvroKind.Integer, DataType.Long),
            _ => null,
        };

    /// <param name="size">Null for <c>bytes</c>, as opposed to a <c>fixed</c>.</param>
    public static AvroType OfBytes(JsonNode? definition, int? size)
    {
        string? logical = definition.TextAt("logicalType");
        long precision = definition.NumberAt("precision") ?? 0;
        long scale = definition.NumberAt("scale") ?? 0;
        if (logical is "uuid" && size is UuidBytes)
            return new(AvroKind.Uuid, DataType.String) { Size = size };
        if (logical is not "decimal" || precision < 1 || scale < 0 || scale > precision)
            return new(AvroKind.Bytes, DataType.Binary) { Size = size };

        // Some writers declare far more digits than their values have. A value that has more than 38 fails its file.
        return scale <= DecimalType.MaxPrecision
            ? new(AvroKind.Decimal, new DecimalType((int)Math.Min(precision, DecimalType.MaxPrecision), (int)scale))
            {
                Size = size,
            }
            : throw new BadDataException($"it has a decimal({precision},{scale}), and a table holds 38 digits at most");
    }

    private static bool IsInterval(JsonNode? definition) =>
        definition.TextAt(SparksKey)?.StartsWith("interval", StringComparison.Ordinal) == true;

    private static DataType SmallIntegerOf(JsonNode? definition) =>
        definition.TextAt(AvroSchemaJson.SmallIntegerKey) switch
        {
            "int8" => DataType.Byte,
            "int16" => DataType.Short,
            _ => DataType.Int,
        };

    private static AvroType? TimestampOf(JsonNode? definition)
    {
        string logical = definition.TextAt("logicalType") ?? "";
        bool isLocal = logical.StartsWith("local-", StringComparison.Ordinal);
        long? ticksPerSecond = logical[(isLocal ? "local-".Length : 0)..] switch
        {
            "timestamp-millis" => 1000,
            "timestamp-micros" => 1_000_000,
            "timestamp-nanos" => 1_000_000_000,
            _ => null,
        };

        // Iceberg has its own mark for a time without a zone.
        bool hasZone = !isLocal && definition.At("adjust-to-utc")?.ToString() is not "false";
        return ticksPerSecond is long ticks
            ? new(AvroKind.Timestamp, hasZone ? DataType.Timestamp : DataType.TimestampNtz) { TicksPerSecond = ticks }
            : null;
    }
}
