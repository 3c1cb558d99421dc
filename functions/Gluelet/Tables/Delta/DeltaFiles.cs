using Gluelet.Commits;
using Gluelet.Formats.Folders;
using Gluelet.Storage;
using Gluelet.Tables.Delta.Log;
using Gluelet.Tables.Maintenance;
using Gluelet.Tables.Writing;
using Gluelet.Types;

namespace Gluelet.Tables.Delta;

/// <summary>A table that is what its log says. Files are swapped in one entry that changes no data, and deleted only after the retention time.</summary>
internal sealed class DeltaFiles(TableState state, Target target) : ITableFiles
{
    /// <summary>Appends wait this long for a compaction that died in its turn.</summary>
    private static readonly TimeSpan s_leaseTime = TimeSpan.FromSeconds(10);

    private readonly DeltaLog _log = new(state);
    private readonly Dictionary<string, string> _loggedPaths = [];

    public async Task<LiveFiles> ListAsync()
    {
        await new Recovery(state).RunAsync();
        DeltaHead head = await _log.ReadHeadAsync();
        DeltaProtocol.RequireWritable(state.Folder, head);
        List<DeltaFile> logged = await DeltaReplay.LiveFilesAsync(state, head);
        Dictionary<string, StoredObject> stored = await state
            .ListData(state.Folder)
            .ToDictionaryAsync(found => found.Path, cancellationToken: state.Cancel);
        Target keyed = target with { PartitionKeys = head.PartitionKeys };
        List<LiveFile> files = [];
        foreach (DeltaFile file in logged.Where(file => stored.ContainsKey(file.Path)))
        {
            _loggedPaths[file.Path] = file.Logged;
            files.Add(
                new(
                    stored[file.Path],
                    FolderOf(file, keyed),
                    [.. file.PartitionValues.Select(value => value ?? FolderValue.Null)]
                )
            );
        }

        return new(head.Schema, files) { Version = head.Version };
    }

    public async Task<bool> TryReplaceAsync(
        Attempt attempt,
        LiveFiles seen,
        IReadOnlyList<LiveFile> removed,
        IReadOnlyList<StagedFile> added
    )
    {
        RunRecord proposal = attempt.Propose([], added, table: null);
        if (await attempt.TryAcquireLockAsync(s_leaseTime) is not long turn)
            return false;

        await new Recovery(state).FinishCommittedAsync();
        DeltaHead head = await _log.ReadHeadAsync();
        DeltaProtocol.RequireWritable(state.Folder, head);
        HashSet<string> paths = [.. removed.Select(file => file.Object.Path)];
        if (
            !SchemaGrowth.Contains(head.Schema ?? StructType.Empty, seen.Schema!)
            || await _log.ReadAsync(seen.Version + 1, head.Version - seen.Version, step: 1)
                .AnyAsync(
                    entry => entry.All("remove").Any(remove => paths.Contains(DeltaFile.PathOf(state.Folder, remove))),
                    state.Cancel
                )
        )
        {
            return false;
        }

        DeltaChange change = new(head.Version, Schema: null, head.PartitionKeys)
        {
            Removed = [.. paths.Select(path => _loggedPaths[path])],
            ChangesData = false,
            Base = head,
        };
        return await attempt.TryCommitAsync(
            proposal with
            {
                Time = state.Now,
                Delta = change,
                Rewrite = new(turn, [], target.Layout, Schema: null),
            },
            table: null
        );
    }

    public async Task<int> TidyAsync(List<string> warnings)
    {
        int deleted = await DeltaVacuum.RunAsync(state, target.Retention);
        if (await DeltaCheckpointer.TryRunAsync(state) is string warning)
            warnings.Add(warning);
        return deleted;
    }

    /// <summary>The log gives a file's partition. Its folder may say nothing, and then hold files of several.</summary>
    private string FolderOf(DeltaFile file, Target keyed)
    {
        string folder = StorePath.FolderOf(file.Path[state.Folder.Length..]);
        return FolderNames
            .Parse(folder)
            .Select(value => Plain(value.Text))
            .SequenceEqual(file.PartitionValues.Select(Plain))
            ? folder
            : PartitionFolder.For(keyed, [.. file.PartitionValues]);

        static string? Plain(string? value) =>
            value is [_, _, _, _, '-', _, _, '-', _, _, 'T', .., 'Z'] && value.Contains('.')
                ? value[..^1].Replace('T', ' ').TrimEnd('0').TrimEnd('.')
                : value;
    }
}
