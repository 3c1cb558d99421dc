using System.Text.Json;
using System.Text.Json.Nodes;

namespace Gluelet.Types;

/// <summary>Reads a schema in any of its spellings. Anything wrong is a <see cref="FormatException"/>.</summary>
internal static class SchemaText
{
    public static StructType Parse(string text)
    {
        if (!text.TrimStart().StartsWith('{'))
            return DdlParser.ParseSchema(text);
        try
        {
            JsonObject root = JsonText.ParseObject(text);
            DataType type = root.ContainsKey("dataType") ? GlueSchemaJson.Read(root) : SparkSchemaJson.Read(root);
            return type as StructType ?? throw new FormatException($"expected a struct at the top, found {type}");
        }
        catch (JsonException wrong)
        {
            throw new FormatException($"it is not valid JSON: {wrong.Message}", wrong);
        }
    }

    internal static JsonNode Member(JsonNode? node, string name) =>
        (node as JsonObject)?[name]
        ?? throw new FormatException(
            $"expected an object with \"{name}\", found {Printable.Excerpt(node?.ToText() ?? "null")}"
        );

    internal static string Text(JsonNode? node, string name) =>
        Member(node, name) is JsonValue value && value.TryGetValue(out string? text) && text.Length > 0
            ? text
            : throw new FormatException($"expected text in \"{name}\"");

    internal static StructType Struct(JsonNode node, Func<JsonNode?, Field> field) =>
        Member(node, "fields") is JsonArray { Count: > 0 } fields
            ? new([.. fields.Select(field)])
            : throw new FormatException("expected a list of at least one field in \"fields\"");
}
