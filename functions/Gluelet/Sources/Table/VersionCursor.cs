using System.Text.Json.Nodes;
using Gluelet.Commits;

namespace Gluelet.Sources.Table;

/// <summary>A job's place in a table's log.</summary>
/// <param name="IsWhole">
/// True while all the live files of that version are still to be read. Otherwise it has been read.
/// </param>
internal sealed record VersionCursor(string? TableId, long Version, bool IsWhole)
{
    /// <summary>
    /// The version that the job began with, or last read whole. Null in a cursor of format version 1.
    /// </summary>
    public long? Since { get; init; }

    /// <summary>The conditions under which it has read since then. Null in a cursor of format version 1.</summary>
    public IReadOnlyList<string>? Predicates { get; init; }

    public string? Epoch { get; init; }

    public static VersionCursor Of(Cursor cursor)
    {
        JsonObject json = cursor.Position;
        return new(json.TextAt("table"), json.NumberAt("version") ?? 0, json["whole"]?.ToString() == "true")
        {
            Since = json.NumberAt("since"),
            Predicates = json["predicates"] is null ? null : json.TextsAt("predicates"),
            Epoch = cursor.Epoch,
        };
    }

    public Cursor ToCursor()
    {
        JsonObject json = new()
        {
            ["table"] = TableId,
            ["version"] = Version,
            ["whole"] = IsWhole,
            ["since"] = Since,
            ["predicates"] = Predicates?.ToJsonArray(),
        };
        return new(json, Step: (2 * Version) + (IsWhole ? 0 : 1)) { Epoch = Epoch };
    }
}
