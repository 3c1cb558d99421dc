using System.Text.Json.Nodes;

namespace Gluelet.Types;

/// <summary>The schema JSON of Glue's <c>withSchema</c>.</summary>
internal static class GlueSchemaJson
{
    public static DataType Read(JsonNode? node)
    {
        // Glue's Python library writes null for an enum.
        if (node is null)
            return DataType.String;
        string name = SchemaText.Text(node, "dataType");
        return name.ToLowerInvariant() switch
        {
            "struct" => SchemaText.Struct(node, ReadField),
            "array" or "set" => new ArrayType(Read(SchemaText.Member(node, "elementType"))),
            "map" => new MapType(DataType.String, Read(SchemaText.Member(node, "valueType"))),
            "decimal" => DecimalType.Checked(Argument(node, "precision", 10), Argument(node, "scale", 2)),
            "choice" => Choice([.. node.ItemsAt("choices").Select(Read)]),
            "enum" or "unknown" => DataType.String,
            _ => ScalarTypeNames.Find(name)
                ?? throw new FormatException(
                    $"expected a Glue type in \"dataType\", found '{Printable.Excerpt(name)}'"
                ),
        };
    }

    public static JsonObject Write(DataType type)
    {
        JsonObject node = new()
        {
            ["dataType"] = type.Kind.ToString().ToLowerInvariant(),
            ["properties"] = new JsonObject(),
        };
        switch (type)
        {
            case DecimalType number:
                (node["precision"], node["scale"]) = (number.Precision, number.Scale);
                break;
            case ArrayType array:
                node["elementType"] = Write(array.Element);
                break;
            case MapType map:
                node["valueType"] = Write(map.Value);
                break;
            case StructType row:
                node["fields"] = row
                    .Fields.Select(field => new JsonObject
                    {
                        ["name"] = field.Name,
                        ["container"] = Write(field.Type),
                        ["properties"] = new JsonObject(),
                    })
                    .ToJsonArray();
                break;
        }

        return node;
    }

    private static Field ReadField(JsonNode? field)
    {
        string name = SchemaText.Text(field, "name");
        return field!.AsObject().TryGetPropertyValue("container", out JsonNode? type)
            ? new(name, Read(type))
            : throw new FormatException($"expected the type of '{Printable.Excerpt(name)}' in \"container\"");
    }

    private static int Argument(JsonNode node, string name, int otherwise) =>
        node.At(name) is null ? otherwise : (int)Math.Clamp(node.NumberAt(name) ?? -1, -1, 1000);

    /// <summary>
    /// Parquet has no choice type, so a choice becomes the narrowest type that holds all its members.
    /// </summary>
    private static DataType Choice(DataType[] members) =>
        members.Length == 0 ? DataType.String : members.Aggregate(TypeMerge.Widest);
}
