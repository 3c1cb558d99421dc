using System.Text.Json.Nodes;

namespace Gluelet.Commits;

/// <summary>
/// What a commit does to its table, in the terms of the table's format. Each step may be repeated, by several runs at
/// once, and by one that wakes up long after the others are done.
/// </summary>
internal interface IRecordedChange
{
    /// <summary>They are in place before the change is applied.</summary>
    IReadOnlyList<AddedFile> Added { get; }

    /// <summary>Whether the run holds the rewrite lock.</summary>
    bool IsRewrite { get; }

    void WriteTo(JsonObject record);

    Task<ApplyResult> ApplyAsync(TableState state, CommitRecord record);

    /// <summary>A rewrite's further steps. They begin only while it still holds the lock.</summary>
    Task ApplyUnderLockAsync(TableState state, CommitRecord record);
}

internal abstract record ApplyResult
{
    public static ApplyResult Done { get; } = new Applied();

    internal sealed record Applied : ApplyResult;

    /// <summary>
    /// Another engine came first. Every finisher must find the same, and no reader may have seen the change.
    /// </summary>
    /// <param name="Reason">A sentence without its full stop.</param>
    internal sealed record Impossible(string Reason) : ApplyResult;
}
