using System.Text.Json.Nodes;
using Gluelet.Commits;

namespace Gluelet.Tables.Delta.Log;

/// <summary>
/// Reconciles a log. It goes from the newest action back, so that a checkpoint's rows need not be held.
/// </summary>
internal static class DeltaReplay
{
    private static readonly string[] s_kinds = ["add", "remove", "txn"];

    /// <param name="take">
    /// Gets the last <c>add</c> or <c>remove</c> of each file, and the last <c>txn</c> of each application.
    /// </param>
    public static async Task RunAsync(TableState state, long version, Action<string, JsonObject> take)
    {
        if (version < 0)
            return;
        DeltaCheckpoint? checkpoint = await DeltaCheckpoint.FindAsync(state, version);
        HashSet<string> seen = [];
        await foreach (
            DeltaEntry entry in new DeltaLog(state).ReadAsync(version, version - (checkpoint?.Version ?? -1), step: -1)
        )
        {
            foreach (string kind in s_kinds)
            {
                foreach (JsonObject action in entry.All(kind).Where(action => seen.Add(KeyOf(kind, action))))
                    take(kind, action);
            }
        }

        if (checkpoint is not null)
        {
            await checkpoint.ReadAsync(state, s_kinds, (kind, action) =>
            {
                if (!seen.Contains(KeyOf(kind, action)))
                    take(kind, action);
            });
        }

        string KeyOf(string kind, JsonObject action) =>
            kind == "txn" ? $"txn {action.TextAt("appId")}" : DeltaFile.PathOf(state.Folder, action);
    }

    public static async Task<List<DeltaFile>> LiveFilesAsync(TableState state, DeltaHead head)
    {
        List<DeltaFile> files = [];
        string[] keys = head.PartitionKeys;
        await RunAsync(state, head.Version, (kind, action) =>
        {
            if (kind == "add")
                files.Add(DeltaFile.Of(state.Folder, action, keys));
        });
        return [.. files.OrderBy(file => file.Modified).ThenBy(file => file.Path, StringComparer.Ordinal)];
    }
}
