using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Storage;
using Gluelet.Tables.Maintenance;
using Gluelet.Tables.Writing;
using Gluelet.Types;

namespace Gluelet.Tables.Hive;

/// <summary>A table that is whatever its folder holds.</summary>
internal sealed class HiveFiles(TableState state, Target target) : ITableFiles
{
    /// <summary>Appends wait this long for a compaction that died in its turn.</summary>
    private static readonly TimeSpan s_leaseTime = TimeSpan.FromSeconds(3),
        s_leasePerFile = TimeSpan.FromMilliseconds(10);

    public async Task<LiveFiles> ListAsync()
    {
        await new Recovery(state).RunAsync();
        await new RunResolver(state).AwaitRewriteAsync();
        return new(await ReadSchemaAsync(), await ListFilesAsync());
    }

    public async Task<List<LiveFile>> ListFilesAsync()
    {
        Dictionary<string, LiveFile> firstOfFolder = [];
        List<LiveFile> files = [];
        await foreach (StoredObject found in state.ListData(state.Folder).Where(found => found.Size > 0))
        {
            string folder = StorePath.FolderOf(found.Path[state.Folder.Length..]);
            if (!firstOfFolder.TryGetValue(folder, out LiveFile? first))
                firstOfFolder[folder] = first = new(found, folder, PartitionFolder.ValuesOf(folder));
            files.Add(first with { Object = found });
        }

        return files;
    }

    public async Task<bool> TryReplaceAsync(
        Attempt attempt,
        LiveFiles seen,
        IReadOnlyList<LiveFile> removed,
        IReadOnlyList<StagedFile> added
    )
    {
        // No partition is new, so the catalog is left alone.
        RunRecord proposal = attempt.Propose([], added, table: null);
        if (await attempt.TryAcquireLockAsync(s_leaseTime + (s_leasePerFile * removed.Count)) is not long turn)
            return false;

        // A file's staged copy must be gone before the file is, or a late finisher would publish it again.
        // A run that has not committed owns none of the files, so it may go on.
        await new Recovery(state).FinishCommittedAsync();
        bool[] areThere = await Concurrently.MapAsync(removed, async file =>
            (await state.Store.StatAsync(file.Object.Path, state.Cancel))?.Version == file.Object.Version
        );
        if (
            areThere.Contains(false)
            || (
                seen.Schema is not null
                && !SchemaGrowth.Contains(await ReadSchemaAsync() ?? StructType.Empty, seen.Schema)
            )
        )
            return false;

        Rewrite rewrite = new(
            turn,
            [.. removed.Select(file => file.Object.Path[state.Folder.Length..])],
            target.Layout,
            Schema: null
        );
        return await attempt.TryCommitAsync(proposal with { Time = state.Now, Rewrite = rewrite }, table: null);
    }

    private async Task<StructType?> ReadSchemaAsync() =>
        (await new SchemaKeeper(state, target.Layout).ReadAsync()).Schema;
}
