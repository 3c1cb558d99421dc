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
            "udt" => Read(SchemaText.Member(node, "sqlType")),
            string other => throw new FormatException(
                $"expected struct, array or map in \"type\", found '{Printable.Excerpt(other)}'"
            ),
        };
    }

    public static JsonNode Write(DataType type) => Write(type, marksVectors: false);

    /// <summary>With each column that is a <see cref="SparkVector"/> as Spark ML's own type.</summary>
    public static JsonNode WriteWithVectors(StructType row) => RowOf(row, marksVectors: true);

    private static JsonNode Write(DataType type, bool marksVectors) =>
        type switch
        {
            StructType row when marksVectors && row.Equals(SparkVector.Type) => new JsonObject
            {
                ["type"] = "udt",
                ["class"] = "org.apache.spark.ml.linalg.VectorUDT",
                ["pyClass"] = "pyspark.ml.linalg.VectorUDT",
                ["sqlType"] = Write(row),
            },
            StructType row => RowOf(row, marksVectors),
            ArrayType array => new JsonObject
            {
                ["type"] = "array",
                ["elementType"] = Write(array.Element, marksVectors),
                ["containsNull"] = true,
            },
            MapType map => new JsonObject
            {
                ["type"] = "map",
                ["keyType"] = Write(map.Key),
                ["valueType"] = Write(map.Value, marksVectors),
                ["valueContainsNull"] = true,
            },
            _ => ScalarTypeNames.SparkName(type),
        };

    private static JsonObject RowOf(StructType row, bool marksVectors) =>
        new()
        {
            ["type"] = "struct",
            ["fields"] = row.Fields.Select(field => WriteField(field, marksVectors)).ToJsonArray(),
        };

    private static JsonObject WriteField(Field field, bool marksVectors) =>
        new()
        {
            ["name"] = field.Name,
            ["type"] = Write(field.Type, marksVectors),
            ["nullable"] = true,
            ["metadata"] = field.Spelling is null ? [] : new JsonObject { [SpellingKey] = field.Spelling },
        };
}
