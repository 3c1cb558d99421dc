using System.Text.Json.Nodes;
using Gluelet.Commits;
using Gluelet.Storage;

namespace Gluelet.Databases.Reading;

/// <summary>
/// A job's place in a database. Its commits form a numbered chain, and each claims its number. So of two runs that
/// start
/// at one place, only one commits, wherever each meant to end.
/// </summary>
/// <param name="Chain">Empty at first. An overwrite starts another.</param>
/// <param name="Commits">How many the chain has.</param>
internal sealed record KeyCursor(string Chain, long Commits)
{
    public static KeyCursor Start { get; } = new("", 0);

    /// <summary>Empty if the rows were read whole, for want of a key.</summary>
    public string[] Keys { get; init; } = [];

    public bool Descends { get; init; }

    /// <summary>Those of the last row that was read. Null if there was none.</summary>
    public string[]? Values { get; init; }

    public string? Epoch { get; init; }

    /// <summary>What the next commit must claim. It does not name the server, whose address may change.</summary>
    public Split NextClaim => new RowRange("database", $"{Chain} {Commits + 1}");

    public static KeyCursor Of(Cursor cursor) =>
        new(cursor.Position.TextAt("chain") ?? "", cursor.Step)
        {
            Keys = cursor.Position.TextsAt("keys"),
            Descends = cursor.Position.TextAt("order") is "desc",
            Values = cursor.Position["values"] is null ? null : cursor.Position.TextsAt("values"),
            Epoch = cursor.Epoch,
        };

    public bool Follows(KeyOrder? order) =>
        Keys.SequenceEqual(order?.Names ?? [], StringComparer.OrdinalIgnoreCase)
        && Descends == (order?.Descends ?? false);

    public KeyCursor Next(KeyOrder? order, string[]? values) =>
        this with
        {
            Commits = Commits + 1,
            Keys = order?.Names ?? [],
            Descends = order?.Descends ?? false,
            Values = values,
        };

    public Cursor ToCursor()
    {
        JsonObject position = new()
        {
            ["chain"] = Chain,
            ["keys"] = Keys.ToJsonArray(),
            ["order"] = Descends ? "desc" : "asc",
            ["values"] = Values?.ToJsonArray(),
        };
        return new(position, Commits) { Epoch = Epoch };
    }
}
