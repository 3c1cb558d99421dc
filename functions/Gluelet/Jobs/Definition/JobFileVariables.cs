using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Gluelet.Jobs.Definition;

/// <summary>
/// <c>${NAME}</c> and <c>${NAME:-default}</c> in a job file's texts. They are replaced after parsing, so a value can
/// never change the file's shape.
/// </summary>
internal static partial class JobFileVariables
{
    /// <summary>A copy with every variable replaced by its value.</summary>
    /// <param name="variables">Null for those of the process.</param>
    public static JsonNode Expand(JsonNode node, Func<string, string?>? variables = null) =>
        Map(node, text => Expand(text, variables ?? Environment.GetEnvironmentVariable))!;

    public static string Expand(string text, Func<string, string?> variables) =>
        Reference().Replace(text, found => ValueOf(found, variables));

    /// <summary>A copy that expands to <paramref name="node"/>.</summary>
    public static JsonNode Quote(JsonNode node) => Map(node, Quote)!;

    public static string Quote(string text) => Reference().Replace(text, found => "$" + found.Value);

    private static JsonNode? Map(JsonNode? node, Func<string, string> map) =>
        node switch
        {
            JsonObject members => new JsonObject(
                members.Select(member => KeyValuePair.Create(member.Key, Map(member.Value, map)))
            ),
            JsonArray items => items.Select(item => Map(item, map)).ToJsonArray(),
            _ => node.TextAt() is string text ? map(text) : node?.DeepClone(),
        };

    private static string ValueOf(Match found, Func<string, string?> variables)
    {
        if (found.Value.StartsWith("$$", StringComparison.Ordinal))
            return found.Value[1..];
        string name = found.Groups["name"].Value;
        string? value = variables(name);
        if (string.IsNullOrEmpty(value) && found.Groups["default"].Success)
            return found.Groups["default"].Value;
        return value
            ?? throw new InvalidJobException(
                $"the environment variable {name} is not set. Set it, or write ${found.Value} for the text itself"
            );
    }

    [GeneratedRegex(@"\$+\{(?<name>[A-Za-z_][A-Za-z0-9_]*)(:-(?<default>[^{}]*))?\}")]
    private static partial Regex Reference();
}
