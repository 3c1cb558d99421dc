using System.Text.Json.Nodes;

namespace Gluelet.Types;

/// <summary>Spells columns as an Avro schema, in which any value but a map's key may be null.</summary>
internal static class AvroSchemaJson
{
    /// <summary>Avro has no integer below 32 bits. Kafka Connect marks them so.</summary>
    public const string SmallIntegerKey = "connect.type";

    public const string UsualName = "topLevelRecord";

    /// <summary>Readers match records by name, so those within are named by their place alone.</summary>
    /// <param name="fullName">Of the rows' own record.</param>
    public static JsonObject Write(StructType row, string fullName) => RecordOf(row, fullName, place: "gluelet");

    private static JsonObject RecordOf(StructType row, string fullName, string place) =>
        RecordOf(fullName, row.Fields.Select(field => NullableField(field.Name, field.Type, place)));

    private static JsonObject RecordOf(string fullName, IEnumerable<JsonObject> fields)
    {
        int dot = fullName.LastIndexOf('.');
        JsonObject record = new() { ["type"] = "record", ["name"] = fullName[(dot + 1)..] };
        if (dot > 0)
            record["namespace"] = fullName[..dot];
        record["fields"] = fields.ToJsonArray();
        return record;
    }

    private static JsonObject NullableField(string name, DataType type, string record) =>
        new()
        {
            ["name"] = name,
            ["type"] = Nullable(type, $"{record}.{name}"),
            ["default"] = null,
        };

    private static JsonArray Nullable(DataType type, string place) => new("null", TypeOf(type, place));

    private static JsonNode TypeOf(DataType type, string place) =>
        type switch
        {
            // A record must not be named like a primitive type.
            StructType row => RecordOf(row, $"{place}_record", $"{place}_record"),
            ArrayType array => new JsonObject { ["type"] = "array", ["items"] = Nullable(array.Element, place) },
            MapType { Key.Kind: TypeKind.String } map => new JsonObject
            {
                ["type"] = "map",
                ["values"] = Nullable(map.Value, place),
            },
            MapType map => EntriesOf(map, $"{place}_entry"),
            DecimalType digits => new JsonObject
            {
                ["type"] = "bytes",
                ["logicalType"] = "decimal",
                ["precision"] = digits.Precision,
                ["scale"] = digits.Scale,
            },
            _ => ScalarOf(type.Kind),
        };

    /// <summary>Avro's own maps have strings for keys. Iceberg spells the others so.</summary>
    private static JsonObject EntriesOf(MapType map, string fullName)
    {
        JsonObject key = new() { ["name"] = "key", ["type"] = TypeOf(map.Key, $"{fullName}.key") };
        JsonObject entry = RecordOf(fullName, [key, NullableField("value", map.Value, fullName)]);
        return new()
        {
            ["type"] = "array",
            ["logicalType"] = "map",
            ["items"] = entry,
        };
    }

    private static JsonNode ScalarOf(TypeKind kind) =>
        kind switch
        {
            TypeKind.Boolean => "boolean",
            TypeKind.Byte => Marked("int", SmallIntegerKey, "int8"),
            TypeKind.Short => Marked("int", SmallIntegerKey, "int16"),
            TypeKind.Int => "int",
            TypeKind.Long => "long",
            TypeKind.Float => "float",
            TypeKind.Double => "double",
            TypeKind.Binary => "bytes",
            TypeKind.Date => Marked("int", "logicalType", "date"),
            TypeKind.Timestamp => Marked("long", "logicalType", "timestamp-micros"),
            TypeKind.TimestampNtz => Marked("long", "logicalType", "local-timestamp-micros"),
            _ => "string",
        };

    private static JsonObject Marked(string type, string key, string value) => new() { ["type"] = type, [key] = value };
}
