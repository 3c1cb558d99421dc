using System.Text.Json;
using System.Text.Json.Nodes;

namespace Gluelet.Jobs.Drafting;

/// <summary>The JSON values at the start of a sample. One that the text cuts short keeps the members that it had.</summary>
internal static class SampleValues
{
    public static List<JsonNode> In(ReadOnlySpan<byte> head)
    {
        Utf8JsonReader reader = new(
            head,
            isFinalBlock: false,
            new(new JsonReaderOptions { AllowMultipleValues = true })
        );
        JsonArray roots = [];
        try
        {
            Fill(roots, ref reader);
        }
        catch (Exception broken) when (broken is JsonException or InvalidOperationException)
        {
            // The values before it are a sample too.
        }
        return [.. roots.OfType<JsonNode>()];
    }

    private static void Fill(JsonNode container, ref Utf8JsonReader reader)
    {
        string key = "";
        while (reader.Read() && reader.TokenType is not (JsonTokenType.EndObject or JsonTokenType.EndArray))
        {
            if (reader.TokenType == JsonTokenType.PropertyName)
            {
                key = reader.GetString()!;
                continue;
            }

            JsonNode? value = reader.TokenType switch
            {
                JsonTokenType.StartObject => new JsonObject(),
                JsonTokenType.StartArray => new JsonArray(),
                JsonTokenType.String => JsonValue.Create(reader.GetString()),
                _ => JsonNode.Parse(reader.ValueSpan),
            };
            if (container is JsonObject members)
                members[key] = value;
            else
                container.AsArray().Add(value);
            if (value is JsonObject or JsonArray)
                Fill(value, ref reader);
        }
    }
}
