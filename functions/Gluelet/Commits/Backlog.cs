using System.Text.Json.Nodes;

namespace Gluelet.Commits;

/// <summary>What a run that ran out of time leaves for the next.</summary>
internal sealed record Backlog
{
    private const int MaxRuns = 3;

    private static readonly TimeSpan s_maxAge = TimeSpan.FromHours(24);

    public static Backlog None { get; } = new();

    /// <summary>The source path at which the listing stopped. Null to start at the first.</summary>
    public string? ListedUpTo { get; init; }

    /// <summary>The first object that was found new and not read. Null if there was none.</summary>
    public string? Waiting { get; init; }

    /// <summary>How many runs in a row have left that very object.</summary>
    public long Runs { get; init; }

    /// <summary>Since when every run has left some object.</summary>
    public DateTimeOffset? Since { get; init; }

    public static Backlog Read(JsonObject json) =>
        new()
        {
            ListedUpTo = json.TextAt("listedUpTo"),
            Waiting = json.TextAt("waiting"),
            Runs = json.NumberAt("runs") ?? 0,
            Since = json["since"] is null ? null : StoredTime.Read(json, "since"),
        };

    public JsonObject ToJson() =>
        new()
        {
            ["listedUpTo"] = ListedUpTo,
            ["waiting"] = Waiting,
            ["runs"] = Runs,
            ["since"] = Since is DateTimeOffset since ? StoredTime.Write(since) : null,
        };

    /// <summary>After a run that left this object first.</summary>
    public Backlog Leaving(string path, DateTimeOffset now) =>
        this with
        {
            Waiting = path,
            Runs = path == Waiting ? Runs + 1 : 1,
            Since = Since ?? now,
        };

    /// <summary>Why the work will not get done by itself, or null.</summary>
    public string? Alarm(DateTimeOffset now)
    {
        const string Advice = "Give the function more time or memory, or run the job with gluelet run.";
        if (Runs >= MaxRuns)
            return $"Time ran out before {Printable.Escape(Waiting ?? "")} was read, in {Runs} runs in a row. {Advice}";
        return now - Since > s_maxAge
            ? $"Every run since {Since:u} has run out of time with objects left. {Advice}"
            : null;
    }
}
