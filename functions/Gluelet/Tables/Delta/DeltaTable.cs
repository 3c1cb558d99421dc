using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Formats.Folders;
using Gluelet.Storage;
using Gluelet.Tables.Delta.Log;
using Gluelet.Tables.Writing;
using Gluelet.Types;

namespace Gluelet.Tables.Delta;

/// <summary>Files are swapped in one entry of the log, and deleted only after the retention time.</summary>
internal sealed class DeltaTable(TableState state, TableLayout layout) : ITable
{
    private readonly DeltaLog _log = new(state);

    public TableState State => state;

    public async Task<TableSnapshot> ReadAsync(bool toReplace = false) => await ReadSnapshotAsync(toReplace);

    public async Task<TableSnapshot> RestoreAsync(string job, Action<string> warn)
    {
        DeltaSnapshot current = await ReadSnapshotAsync(toReplace: false);
        if (IsDropped(current))
            await DeltaCatalog.RegisterAsync(state, layout.Registered!, layout.IsManaged);
        return current;
    }

    public async Task<StructType?> FindDroppedSchemaAsync()
    {
        DeltaSnapshot current = await ReadSnapshotAsync(toReplace: true);
        return IsDropped(current) ? current.Schema : null;
    }

    public async Task<bool> HoldsDataAsync() =>
        (await _log.ReadHeadAsync()).Exists || await state.ListData(state.Folder).AnyAsync(state.Cancel);

    public async Task<LiveFiles> ListFilesAsync(string? after = null, int limit = int.MaxValue)
    {
        DeltaHead head = await _log.ReadHeadAsync();
        DeltaProtocol.RequireWritable(state.Folder, head);
        List<DeltaFile> logged = await DeltaReplay.LiveFilesAsync(state, head);
        Dictionary<string, StoredObject> stored = await state
            .ListData(state.Folder)
            .ToDictionaryAsync(found => found.Path, cancellationToken: state.Cancel);

        StructType keys = PartitionValues.KeysOf(head.Schema, head.PartitionKeys);
        LiveFile LiveFileOf(DeltaFile file) =>
            new(
                stored[file.Path],
                FolderOf(file, keys),
                [.. file.PartitionValues.Select(value => value ?? FolderValue.Null)]
            )
            {
                LoggedPath = file.Logged,
            };
        return new(
            head.Schema,
            head.PartitionKeys,
            [.. logged.Where(file => stored.ContainsKey(file.Path)).Select(LiveFileOf)]
        )
        {
            Version = head.Version,
        };
    }

    public async Task AfterWriteAsync(Action<string> warn, CancellationToken cancel)
    {
        if (await DeltaCheckpointer.TryRunAsync(state with { Cancel = cancel }) is string warning)
            warn(warning);
    }

    public async Task<int> ExpireAsync(TimeSpan? retention, Action<string> warn)
    {
        int deleted = await DeltaVacuum.RunAsync(state, retention);
        await AfterWriteAsync(warn, state.Cancel);
        await DeltaLogCleaner.RunAsync(state, await _log.ReadHeadAsync());
        return deleted;
    }

    private bool IsDropped(DeltaSnapshot current) =>
        current is { Head.Exists: true, Entry: null } && layout.Registered is not null;

    private async Task<DeltaSnapshot> ReadSnapshotAsync(bool toReplace)
    {
        CatalogTable? entry = layout.Name is null
            ? null
            : await CatalogTable.GetAsync(state.Catalog(), layout.Name, state.Cancel);
        if (entry is not null)
            DeltaCatalog.RequireFits(entry, layout.Folder);
        SchemaFile file = await SchemaFile.ReadAsync(state);
        DeltaHead head = await _log.ReadHeadAsync();
        if (!head.Exists)
            head = await RequireNoOtherDataAsync(head);
        DeltaProtocol.RequireWritable(state.Folder, head);
        if (head.Exists && !toReplace)
            layout.RequireKeys(head.PartitionKeys);
        return new(state, layout, entry, file, head);
    }

    /// <summary>A first commit publishes its files before its entry, but keeps its marker until after.</summary>
    private async Task<DeltaHead> RequireNoOtherDataAsync(DeltaHead none)
    {
        if (await state.ListData(state.Folder).FirstOrDefaultAsync(state.Cancel) is not StoredObject file)
            return none;
        foreach (string run in await state.ListMarkedRunsAsync())
        {
            if (await state.ReadRecordAsync(run) is CommitRecord { Change: DeltaChange })
                return none;
        }

        return await _log.ReadHeadAsync() is { Exists: true } head
            ? head
            : throw new InvalidJobException(
                Printable.Escape(
                    $"{state.Folder} holds files, such as {file.Path[state.Folder.Length..]}, but no Delta log, "
                        + "and a new log would hide their rows. Write the Delta table to an empty folder."
                )
            );
    }

    /// <summary>The log gives a file's partition. Its folder may say nothing, and then hold files of several.</summary>
    private string FolderOf(DeltaFile file, StructType keys)
    {
        string folder = StorePath.FolderOf(file.Path[state.Folder.Length..]);
        FolderValue[] named = FolderNames.Parse(folder);
        bool isItsOwn =
            named.Length == keys.Fields.Count
            && new PartitionValues(keys, named.Select(value => value.Text)).Equals(new(keys, file.PartitionValues));
        return isItsOwn
            ? folder
            : PartitionFolder.For(state.Folder, [.. keys.Fields.Select(key => key.Name)], [.. file.PartitionValues]);
    }
}
