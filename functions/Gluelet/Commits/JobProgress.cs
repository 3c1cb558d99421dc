using System.Text.Json.Nodes;
using static Gluelet.Types.SchemaText;

namespace Gluelet.Commits;

/// <summary>What a commit adds to its job's bookmark, in the same write as the rows.</summary>
/// <param name="Sources">Each is claimed, so that only one commit can have it.</param>
/// <param name="Cursor">Where the source goes on afterwards, if it keeps a place.</param>
internal sealed record JobProgress(IReadOnlyList<RecordedSource> Sources, Cursor? Cursor = null)
{
    public static JobProgress None { get; } = new([]);

    public static JobProgress Read(JsonObject record) =>
        new(
            [.. record.ItemsAt("sources").Select(RecordedSource.Read)],
            record["cursor"] is JsonObject cursor ? Cursor.Read(cursor) : null
        );

    public void WriteTo(JsonObject record)
    {
        record["sources"] = Sources.Select(source => source.ToJson()).ToJsonArray();
        if (Cursor is not null)
            record["cursor"] = Cursor.ToJson();
    }
}

/// <param name="Receipt">Whatever more the source must know later of what this claim stands for.</param>
internal sealed record RecordedSource(string Id, string Path, JsonNode? Receipt = null)
{
    public static RecordedSource Read(JsonNode json) =>
        new(RunRecord.Inside(Text(json, "id")), Text(json, "path"), json.At("link"));

    public JsonObject ToJson()
    {
        JsonObject json = new() { ["id"] = Id, ["path"] = Path };
        if (Receipt is not null)
            json["link"] = Receipt.DeepClone();
        return json;
    }
}
