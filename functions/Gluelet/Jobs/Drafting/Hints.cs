using System.Text.Json.Nodes;

namespace Gluelet.Jobs.Drafting;

internal static class Hints
{
    /// <summary>Whether the types are still open. A user who has given hints or a schema has settled them.</summary>
    public static bool AreOpen(JsonObject options) =>
        !options.ContainsKey("schemaHints") && !options.ContainsKey("schema") && !options.ContainsKey("withSchema");

    public static void Add(JsonObject options, IEnumerable<string> hints)
    {
        string[] all = [.. hints.Prepend(options.TextAt("schemaHints")).OfType<string>()];
        if (all.Length > 0)
            options["schemaHints"] = string.Join(", ", all);
    }
}
