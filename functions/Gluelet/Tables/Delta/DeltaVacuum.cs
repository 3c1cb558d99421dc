using Gluelet.Commits;
using Gluelet.Storage;
using Gluelet.Tables.Delta.Log;
using Gluelet.Tables.Maintenance;

namespace Gluelet.Tables.Delta;

/// <summary>
/// Deletes the files that the log removed long enough ago. It touches no file that the log does not name, and none
/// outside the table.
/// </summary>
internal static class DeltaVacuum
{
    private const string RetentionSetting = "delta.deletedFileRetentionDuration";

    private static readonly TimeSpan s_usualRetention = TimeSpan.FromDays(7);

    /// <summary>An entry is stamped before it is written, and by another machine's clock.</summary>
    private static readonly TimeSpan s_stampDelay = TimeSpan.FromDays(1);

    /// <summary>The time in milliseconds before which every removed file has been deleted.</summary>
    public static async Task<long> ReadSweptAsync(TableState state) =>
        (await state.ReadAsync(SweptPath(state)))?.Content.NumberAt("before") ?? long.MinValue;

    /// <param name="retention">Null for the table's own setting, or else a week.</param>
    /// <returns>The number of files deleted.</returns>
    public static async Task<int> RunAsync(TableState state, TimeSpan? retention)
    {
        DeltaHead head = await new DeltaLog(state).ReadHeadAsync();
        DeltaProtocol.RequireWritable(state.Folder, head);
        long now = state.Now.ToUnixTimeMilliseconds(),
            limit =
                now
                - (long)(retention ?? RetentionOf(state, head, RetentionSetting) ?? s_usualRetention).TotalMilliseconds;
        HashSet<string> expired = [];
        await DeltaReplay.RunAsync(state, head.Version, (kind, action) =>
        {
            if (kind == "remove" && action.NumberAt("deletionTimestamp") <= limit)
                expired.Add(DeltaFile.PathOf(state.Folder, action));
        });
        if (expired.Count == 0)
            return 0;

        List<string> found = await state
            .ListData(state.Folder)
            .Select(file => file.Path)
            .Where(expired.Contains)
            .ToListAsync(state.Cancel);

        // Another engine may have restored an earlier version meanwhile.
        DeltaLog log = new(state);
        await foreach (
            DeltaEntry entry in log.ReadAsync(
                head.Version + 1,
                (await log.ReadHeadAsync()).Version - head.Version,
                step: 1
            )
        )
            found = [.. found.Except(entry.All("add").Select(add => DeltaFile.PathOf(state.Folder, add)))];
        await state.DeleteAsync(found);

        long before = Math.Min(limit, now - (long)s_stampDelay.TotalMilliseconds);
        StateFile? swept = await state.ReadAsync(SweptPath(state));
        if (!(swept?.Content.NumberAt("before") >= before))
            await state.TryWriteAsync(SweptPath(state), new() { ["before"] = before }, swept?.Version);
        return found.Count;
    }

    /// <summary>Null if the table does not have the setting.</summary>
    public static TimeSpan? RetentionOf(TableState state, DeltaHead head, string setting)
    {
        try
        {
            return head.Setting(setting) is string text ? Retention.Parse(text) : null;
        }
        catch (FormatException wrong)
        {
            throw new InvalidJobException($"{setting} of {Printable.Escape(state.Folder)}: {wrong.Message}", wrong);
        }
    }

    private static string SweptPath(TableState state) => $"{state.Root}delta-swept.json";
}
