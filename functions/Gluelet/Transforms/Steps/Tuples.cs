using System.Text.Json.Nodes;

namespace Gluelet.Transforms.Steps;

/// <summary>Glue's lists of tuples, which in JSON are lists of lists of texts.</summary>
internal static class Tuples
{
    public static T[] Parse<T>(string json, Func<string[], T> parse) =>
        JsonText.Parse(json) is JsonArray { Count: > 0 } tuples
            ? [.. tuples.Select((tuple, index) => ParseOne(tuple, index, parse))]
            : throw new FormatException("expected a list of at least one list of texts");

    private static T ParseOne<T>(JsonNode? tuple, int index, Func<string[], T> parse)
    {
        try
        {
            return parse(
                tuple is JsonArray parts && parts.All(part => part.TextAt() is not null) ? parts.TextsAt() : []
            );
        }
        catch (FormatException wrong)
        {
            throw new FormatException($"entry {index + 1}: {wrong.Message}", wrong);
        }
    }
}
