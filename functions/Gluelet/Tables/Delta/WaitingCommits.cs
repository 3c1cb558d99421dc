using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Storage;
using Gluelet.Tables.Delta.Log;
using Gluelet.Types;

namespace Gluelet.Tables.Delta;

/// <summary>
/// Finds other runs' appends that can go in the next entry too. Only one writer wins each version, so writers that each
/// add their own would need tries in proportion to the square of their number.
/// </summary>
internal static class WaitingCommits
{
    private const int MaxRuns = 200;
    private const int MaxFiles = 2000;
    private const int MaxVersionsBehind = 100;

    /// <summary>
    /// Those that are committed, have all their files in place, are not in the log up to this head, and may follow it.
    /// </summary>
    public static async Task<List<DeltaCommit>> FindAsync(TableState state, DeltaCommit own, DeltaHead head)
    {
        // Format version 1 may still finish runs in a state below the table, and would not see a guest in the log.
        if (!state.IsOutside || own.Change.IsRewrite || head.Schema is not StructType logged)
            return [];
        List<DeltaCommit> recorded = await ReadAppendsAsync(state, own.Run, head.Version);
        long since = recorded.Select(commit => commit.Change.BaseVersion).DefaultIfEmpty(head.Version).Min();
        List<DeltaEntry> entries = await new DeltaLog(state)
            .ReadAsync(since + 1, head.Version - since, step: 1)
            .ToListAsync(state.Cancel);

        List<DeltaCommit> waiting = [];
        StructType schema = SchemaGrowth.Append(logged, own.Change.Schema ?? logged)!;
        int files = 0;
        foreach (DeltaCommit commit in recorded)
        {
            bool isOver = entries.Exists(entry =>
                entry.Version > commit.Change.BaseVersion && commit.VerdictOf(entry, state.Folder) is not null
            );
            if (
                isOver
                || files + commit.Change.Added.Count > MaxFiles
                || SchemaGrowth.Append(schema, commit.Change.Schema ?? schema) is not StructType grown
            )
                continue;
            waiting.Add(commit);
            files += commit.Change.Added.Count;
            schema = grown;
        }

        bool[] arePublished = await Concurrently.MapAsync(waiting, commit => IsPublishedAsync(state, commit));
        return [.. waiting.Where((_, at) => arePublished[at])];
    }

    private static async Task<List<DeltaCommit>> ReadAppendsAsync(TableState state, string own, long version)
    {
        string[] runs = [.. (await state.ListMarkedRunsAsync()).Where(run => run != own).TakeLast(MaxRuns)];
        List<DeltaCommit> appends = [];
        foreach (RunRecord? record in await Concurrently.MapAsync(runs, state.ReadRecordAsync))
        {
            if (
                record is CommitRecord { Change: DeltaChange { IsRewrite: false } change }
                && version - change.BaseVersion is >= 0 and <= MaxVersionsBehind
            )
                appends.Add(new(record.Run, change));
        }

        return appends;
    }

    private static async Task<bool> IsPublishedAsync(TableState state, DeltaCommit commit)
    {
        string[] paths = [.. commit.Change.Added.Select(file => state.Folder + file.Path)];
        StoredObject?[] files = await Concurrently.MapAsync(paths, path => state.Store.StatAsync(path, state.Cancel));
        await state.Store.FlushAsync(paths);
        return !files.Contains(null);
    }
}
