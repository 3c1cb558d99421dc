using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Gluelet;

/// <summary>Small JSON documents: job files, events, state and catalog entries. Never the data itself.</summary>
internal static class JsonText
{
    private const int MaxDepth = 4096;

    private static readonly JsonDocumentOptions s_reading = new()
    {
        MaxDepth = MaxDepth,
        CommentHandling = JsonCommentHandling.Skip,
        AllowTrailingCommas = true,
        AllowDuplicateProperties = false,
    };

    /// <exception cref="JsonException">The text is not a JSON object.</exception>
    public static JsonObject ParseObject(string text) =>
        Parse(text) as JsonObject ?? throw new JsonException("expected a JSON object");

    /// <summary>Editors on Windows save a byte-order mark, and PowerShell saves UTF-16.</summary>
    public static JsonObject ParseObject(byte[] bytes)
    {
        using StreamReader reader = new(new MemoryStream(bytes), detectEncodingFromByteOrderMarks: true);
        return ParseObject(reader.ReadToEnd());
    }

    public static JsonNode? Parse(string text)
    {
        try
        {
            JsonNode? node = JsonNode.Parse(text, documentOptions: s_reading);

            // Strings are decoded when first used. This finds half a surrogate pair now.
            node?.ToBytes();
            return node;
        }
        catch (Exception wrong) when (wrong is InvalidOperationException or ArgumentException)
        {
            throw new JsonException(wrong.Message, wrong);
        }
    }

    public static byte[] ToBytes(this JsonNode node, bool indented = false) =>
        Write(writer => node.WriteTo(writer), indented).WrittenSpan.ToArray();

    /// <summary>For many items: it keeps their text, which takes a third of the memory that their nodes do.</summary>
    public static JsonArray ToPackedJsonArray(this IEnumerable<JsonNode> items)
    {
        ArrayBufferWriter<byte> text = Write(
            writer =>
            {
                writer.WriteStartArray();
                foreach (JsonNode item in items)
                    item.WriteTo(writer);
                writer.WriteEndArray();
            },
            indented: false
        );
        return JsonArray.Create(JsonElement.Parse(text.WrittenSpan))!;
    }

    private static ArrayBufferWriter<byte> Write(Action<Utf8JsonWriter> write, bool indented)
    {
        ArrayBufferWriter<byte> bytes = new();
        JsonWriterOptions options = new()
        {
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
            Indented = indented,
            MaxDepth = MaxDepth,
        };
        using (Utf8JsonWriter writer = new(bytes, options))
            write(writer);
        return bytes;
    }

    public static string ToText(this JsonNode node, bool indented = false) =>
        Encoding.UTF8.GetString(node.ToBytes(indented));

    public static JsonArray ToJsonArray(this IEnumerable<JsonNode?> items) => new([.. items]);

    public static JsonArray ToJsonArray(this IEnumerable<string> items) =>
        new([.. items.Select(item => (JsonNode)item)]);

    /// <summary>The node at a path of member names, or null where the document has another shape.</summary>
    public static JsonNode? At(this JsonNode? node, params ReadOnlySpan<string> path)
    {
        foreach (string name in path)
            node = (node as JsonObject)?[name];
        return node;
    }

    public static string? TextAt(this JsonNode? node, params ReadOnlySpan<string> path) =>
        node.At(path) is JsonValue value && value.TryGetValue(out string? text) ? text : null;

    public static long? NumberAt(this JsonNode? node, params ReadOnlySpan<string> path) =>
        node.At(path) is JsonValue value && long.TryParse(value.ToString(), out long number) ? number : null;

    public static IEnumerable<JsonNode> ItemsAt(this JsonNode? node, params ReadOnlySpan<string> path) =>
        node.At(path) is JsonArray items ? items.OfType<JsonNode>() : [];

    public static string[] TextsAt(this JsonNode? node, params ReadOnlySpan<string> path) =>
        [.. node.ItemsAt(path).Select(item => item.ToString())];
}
