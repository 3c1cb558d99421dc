using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Gluelet.Tables.Delta.Log;

/// <summary>One version of a log: a line of JSON for each action.</summary>
/// <param name="Digest">The store's version of the entry's content.</param>
internal sealed record DeltaEntry(long Version, string Digest, IReadOnlyList<JsonObject> Actions)
{
    public const string RunMember = "glueletRun";

    /// <summary>Lists the runs whose files the entry adds beside those of its own run.</summary>
    public const string GuestsMember = "glueletGuests";

    /// <summary>Whether a run's commit is in this entry.</summary>
    public bool Holds(string run) =>
        All("commitInfo").FirstOrDefault() is JsonObject info
        && (info.TextAt(RunMember) == run || info.TextsAt(GuestsMember).Contains(run));

    public static DeltaEntry Parse(long version, Storage.Document document, string path)
    {
        List<JsonObject> actions = [];
        int number = 0;
        foreach (Range range in document.Content.AsSpan().Split((byte)'\n'))
        {
            string line = Encoding.UTF8.GetString(document.Content.AsSpan(range));
            number++;
            try
            {
                if (!string.IsNullOrWhiteSpace(line))
                    actions.Add(JsonText.ParseObject(line));
            }
            catch (JsonException wrong)
            {
                throw DeltaLog.Damaged(path, $"line {number} is no action: {wrong.Message}");
            }
        }

        return actions.Count > 0
            ? new(version, document.Version, actions)
            : throw DeltaLog.Damaged(path, "it is empty");
    }

    public static byte[] ToBytes(IEnumerable<JsonObject> actions)
    {
        MemoryStream bytes = new();
        foreach (JsonObject action in actions)
        {
            bytes.Write(action.ToBytes());
            bytes.WriteByte((byte)'\n');
        }

        return bytes.ToArray();
    }

    public IEnumerable<JsonObject> All(string kind) => Actions.Select(action => action[kind]).OfType<JsonObject>();
}
