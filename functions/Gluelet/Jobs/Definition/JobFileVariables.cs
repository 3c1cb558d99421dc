using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Gluelet.Jobs.Definition;

/// <summary>
/// <c>${NAME}</c> in a job file's texts. It is replaced after parsing, so a value can never change the file's shape.
/// </summary>
internal static partial class JobFileVariables
{
    /// <summary>A copy with every variable replaced by its value in the environment.</summary>
    public static JsonNode Expand(JsonNode node) => Map(node, text => Reference().Replace(text, ValueOf))!;

    /// <summary>A copy that <see cref="Expand"/> turns back into <paramref name="node"/>.</summary>
    public static JsonNode Quote(JsonNode node) =>
        Map(node, text => Reference().Replace(text, found => "$" + found.Value))!;

    private static JsonNode? Map(JsonNode? node, Func<string, string> map) =>
        node switch
        {
            JsonObject members => new JsonObject(
                members.Select(member => KeyValuePair.Create(member.Key, Map(member.Value, map)))
            ),
            JsonArray items => items.Select(item => Map(item, map)).ToJsonArray(),
            _ => node.TextAt() is string text ? map(text) : node?.DeepClone(),
        };

    private static string ValueOf(Match found) =>
        found.Value.StartsWith("$$", StringComparison.Ordinal)
            ? found.Value[1..]
            : Environment.GetEnvironmentVariable(found.Groups[1].Value)
                ?? throw new InvalidJobException(
                    $"the environment variable {found.Groups[1].Value} is not set. "
                        + $"Set it, or write ${found.Value} for the text itself"
                );

    [GeneratedRegex(@"\$+\{([A-Za-z_][A-Za-z0-9_]*)\}")]
    private static partial Regex Reference();
}
