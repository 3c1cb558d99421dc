using System.Text.Json.Nodes;

namespace Gluelet.Commits;

/// <summary>A job's place in a source that has an order, such as the versions of a table.</summary>
/// <param name="Position">The source's own members.</param>
/// <param name="Step">Grows as the job goes on, so that a late write cannot move the cursor back.</param>
internal sealed record Cursor(JsonObject Position, long Step)
{
    /// <summary>
    /// Changes whenever the cursor is set anew, as by an overwrite. Work that was planned in another epoch is void.
    /// </summary>
    public string? Epoch { get; init; }

    public static Cursor Read(JsonObject json)
    {
        JsonObject position = json.DeepClone().AsObject();
        foreach (string own in (string[])["formatVersion", "epoch", "step"])
            position.Remove(own);
        return new(position, json.NumberAt("step") ?? -1) { Epoch = json.TextAt("epoch") };
    }

    public JsonObject ToJson()
    {
        JsonObject json = Position.DeepClone().AsObject();
        json["epoch"] = Epoch;
        json["step"] = Step;
        return json;
    }
}
