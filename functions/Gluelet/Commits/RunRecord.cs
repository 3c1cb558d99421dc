using System.Text.Json.Nodes;
using static Gluelet.Types.SchemaText;

namespace Gluelet.Commits;

/// <summary>A run's outcome. The first that is written holds.</summary>
internal abstract record RunRecord(string Run, DateTimeOffset Time)
{
    /// <param name="readChange">Reads the members that belong to the table's format.</param>
    public static RunRecord Read(string run, JsonObject json, Func<JsonObject, IRecordedChange> readChange)
    {
        string outcome = Text(json, "outcome");
        if (outcome is not ("committed" or "aborted"))
            throw new FormatException(
                $"expected committed or aborted in \"outcome\", found '{Printable.Excerpt(outcome)}'"
            );
        DateTimeOffset time = StoredTime.Read(json, "time");
        return outcome == "aborted"
            ? new AbortRecord(run, time)
            : new CommitRecord(run, time, json.TextAt("job") ?? "", JobProgress.Read(json), readChange(json));
    }

    /// <summary>On disk, a record must not lead whoever finishes it out of the table's folder.</summary>
    public static string Inside(string path) =>
        path.Split('/').Contains("..")
            ? throw new FormatException($"'{Printable.Excerpt(path)}' leads out of the table")
            : path;

    public abstract JsonObject ToJson();
}

internal sealed record AbortRecord(string Run, DateTimeOffset Time) : RunRecord(Run, Time)
{
    public override JsonObject ToJson() => new() { ["outcome"] = "aborted", ["time"] = StoredTime.Write(Time) };
}

/// <summary>Creating it is the commit. It holds all that anybody needs to finish the work.</summary>
internal sealed record CommitRecord(
    string Run,
    DateTimeOffset Time,
    string Job,
    JobProgress Progress,
    IRecordedChange Change
) : RunRecord(Run, Time)
{
    public override JsonObject ToJson()
    {
        JsonObject json = [];

        // Version 1 would finish such a rewrite and leave the old cursor, from which rows would come again.
        if (Change.IsRewrite && Progress.Cursor is not null)
            json["formatVersion"] = 2;
        json["outcome"] = "committed";
        json["time"] = StoredTime.Write(Time);
        json["job"] = Job;
        Progress.WriteTo(json);
        Change.WriteTo(json);
        return json;
    }
}
