using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Storage;

namespace Gluelet.Tables.Hive;

/// <summary>
/// Glue has no conditional write for partitions, so a late one can give a partition old columns after the table has
/// noted that all are current. Only looking finds that.
/// </summary>
internal static class PartitionAudit
{
    /// <summary>Every run looks at this many, which is all that most tables have.</summary>
    private const int PartitionsPerRun = 300;

    private static readonly TimeSpan s_wholeInterval = TimeSpan.FromDays(1);

    public static async Task RunAsync(TableState state, CatalogTable entry)
    {
        // Columns that were only ever appended cannot be stale.
        if (entry.ColumnsRevision == 0)
            return;
        PartitionRegistry registry = new(state.Catalog(), entry.Name, state.Cancel);
        List<JsonObject> first = await state
            .Catalog()
            .ListPartitionsAsync(entry.Name, state.Cancel)
            .Take(PartitionsPerRun)
            .ToListAsync(state.Cancel);
        if (entry.HasStalePartitions || first.Exists(partition => PartitionRegistry.IsStale(partition, entry)))
            await registry.RefreshAsync();
        else if (first.Count == PartitionsPerRun)
            await RefreshIfDueAsync(state, registry);
    }

    private static async Task RefreshIfDueAsync(TableState state, PartitionRegistry registry)
    {
        string path = $"{state.Root}audit.json";
        StateFile? last = await state.ReadAsync(path);
        if (state.Now - last?.As(json => StoredTime.Read(json, "time")) < s_wholeInterval)
            return;
        await registry.RefreshAsync();
        await state.TryWriteAsync(path, new() { ["time"] = StoredTime.Write(state.Now) }, last?.Version);
    }
}
