using System.Text.Json.Nodes;

namespace Gluelet.Types;

/// <summary>Spark's schema JSON, as <c>df.schema.json()</c> gives it.</summary>
internal static class SparkSchemaJson
{
    private const string SpellingKey = "gluelet.spelling";

    public static DataType Read(JsonNode node)
    {
        if (node is JsonValue name)
            return DdlParser.ParseType(name.ToString());
        return SchemaText.Text(node, "type") switch
        {
            "struct" => SchemaText.Struct(node, field =>
                new(
                    SchemaText.Text(field, "name"),
                    Read(SchemaText.Member(field, "type")),
                    field.TextAt("metadata", SpellingKey)
                )
            ),
            "array" => new ArrayType(Read(SchemaText.Member(node, "elementType"))),
            "map" => new MapType(Read(SchemaText.Member(node, "keyType")), Read(SchemaText.Member(node, "valueType"))),
            string other => throw new FormatException(
                $"expected struct, array or map in \"type\", found '{Printable.Excerpt(other)}'"
            ),
        };
    }

    public static JsonNode Write(DataType type) =>
        type switch
        {
            StructType row => new JsonObject
            {
                ["type"] = "struct",
                ["fields"] = row.Fields.Select(WriteField).ToJsonArray(),
            },
            ArrayType array => new JsonObject
            {
                ["type"] = "array",
                ["elementType"] = Write(array.Element),
                ["containsNull"] = true,
            },
            MapType map => new JsonObject
            {
                ["type"] = "map",
                ["keyType"] = Write(map.Key),
                ["valueType"] = Write(map.Value),
                ["valueContainsNull"] = true,
            },
            _ => ScalarTypeNames.SparkName(type),
        };

    private static JsonObject WriteField(Field field) =>
        new()
        {
            ["name"] = field.Name,
            ["type"] = Write(field.Type),
            ["nullable"] = true,
            ["metadata"] = field.Spelling is null ? [] : new JsonObject { [SpellingKey] = field.Spelling },
        };
}
