using System.Text.Json.Nodes;
using Gluelet.Commits;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Jobs.Relational;

/// <param name="Owner">The path of the table that has its key. Empty for the root.</param>
/// <param name="Name">What it adds to its parent's name.</param>
internal sealed record Child(string Path, string Owner, string Name);

/// <summary>A range of keys, and the runs that have tried to commit one group of splits with it.</summary>
internal sealed record Reservation(string Group, long Slot, IReadOnlyList<string> Runs);

/// <summary>The one document in which the writers of a relationalized table agree on its keys and children.</summary>
/// <param name="Values">
/// The columns that hold plain values, in any of the tables. None may become a key, or a number could be taken for one.
/// </param>
internal sealed record Family(
    long NextSlot,
    IReadOnlyList<Reservation> Reservations,
    IReadOnlyList<Child> Children,
    IReadOnlyList<string> Values
)
{
    private const int MaxTries = 100;

    private string? Version { get; init; }

    public static async Task<Family> ReadAsync(TableState state) =>
        await state.ReadAsync(PathIn(state)) is StateFile file
            ? file.As(Read) with
            {
                Version = file.Version,
            }
            : new(0, [], [], []);

    /// <summary>Applies a change until it holds. It may be applied to its own result, after a lost reply.</summary>
    /// <param name="change">Gives back the same object if there is nothing to change.</param>
    /// <param name="seen">Spares the first read.</param>
    public static async Task<Family> UpdateAsync(
        TableState state,
        Func<Family, Task<Family>> change,
        Family? seen = null
    )
    {
        for (int tries = 0; tries < MaxTries; tries++, seen = null)
        {
            seen ??= await ReadAsync(state);
            Family next = await change(seen);
            if (ReferenceEquals(next, seen))
                return seen;
            if (
                await StateFile.TryWriteAsync(state.Store, PathIn(state), next.ToJson(), seen.Version, state.Cancel)
                is string version
            )
                return next with { Version = version };
        }
        throw new GlueletException(
            $"{Printable.Escape(PathIn(state))} changed {MaxTries} times while this run tried to update it. "
                + "Nothing is lost: run the job again."
        );
    }

    public Child? Find(string path) =>
        Children.FirstOrDefault(child => child.Path.Equals(path, StringComparison.OrdinalIgnoreCase));

    private static string PathIn(TableState state) => $"{state.Root}children.json";

    private static Family Read(JsonObject json) =>
        new(
            Number(json, "nextSlot"),
            [.. json.ItemsAt("reserved").Select(ReadReservation)],
            [
                .. json.ItemsAt("children")
                    .Select(child => new Child(Text(child, "path"), Text(child, "owner"), NameIn(child))),
            ],
            json.TextsAt("values")
        );

    private static Reservation ReadReservation(JsonNode json) =>
        json.TextsAt("runs") is var runs && runs.All(RunId.IsValid)
            ? new(Text(json, "group"), Number(json, "slot"), runs)
            : throw new FormatException("expected the ids of runs in \"runs\"");

    /// <summary>A name must not lead out of the parent's own folder.</summary>
    public static string NameIn(JsonNode json) =>
        Text(json, "name") is [_, ..] name && name.All(ColumnNames.IsWordCharacter)
            ? name
            : throw new FormatException("expected a word in \"name\"");

    private static string Text(JsonNode json, string name) => SchemaText.Member(json, name).ToString();

    public static long Number(JsonNode json, string name) =>
        json.NumberAt(name) ?? throw new FormatException($"expected a number in \"{name}\"");

    private JsonObject ToJson() =>
        new()
        {
            ["nextSlot"] = NextSlot,
            ["reserved"] = Reservations
                .Select(each => new JsonObject
                {
                    ["group"] = each.Group,
                    ["slot"] = each.Slot,
                    ["runs"] = each.Runs.ToJsonArray(),
                })
                .ToJsonArray(),
            ["children"] = Children
                .Select(child => new JsonObject
                {
                    ["path"] = child.Path,
                    ["owner"] = child.Owner,
                    ["name"] = child.Name,
                })
                .ToJsonArray(),
            ["values"] = Values.ToJsonArray(),
        };
}
