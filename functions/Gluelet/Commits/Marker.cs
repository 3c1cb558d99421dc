using System.Text.Json.Nodes;
using Gluelet.Types;

namespace Gluelet.Commits;

/// <summary>
/// Says that a run is committing. It is written before the run's first claim, and outlasts every claim of the run that
/// is not a finished commit. So an object that has a claim, and that no marker lists, is in the table.
/// </summary>
/// <param name="Until">
/// How long others should wait for the run. No promise rests on clocks: an early abort only wastes work.
/// </param>
/// <param name="Sources">The ids of the objects that the run may claim before it commits.</param>
internal sealed record Marker(string Run, string Job, DateTimeOffset Until, IReadOnlyList<string> Sources)
{
    public static Marker Read(string run, JsonObject json) =>
        new(run, SchemaText.Member(json, "job").ToString(), StoredTime.Read(json, "until"), json.TextsAt("sources"));

    public JsonObject ToJson() =>
        new()
        {
            ["job"] = Job,
            ["until"] = StoredTime.Write(Until),
            ["sources"] = Sources.ToJsonArray(),
        };
}
