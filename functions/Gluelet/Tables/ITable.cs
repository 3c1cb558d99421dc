using Gluelet.Commits;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Tables;

/// <summary>One table, as its writers see it.</summary>
internal interface ITable
{
    TableState State { get; }

    /// <param name="toReplace">A table whose data and schema are all replaced may take other partition keys.</param>
    /// <exception cref="InvalidJobException">The table is not one that the layout describes.</exception>
    Task<TableSnapshot> ReadAsync(bool toReplace = false);

    /// <summary>As <see cref="ReadAsync"/>, but a table that was dropped from the catalog comes back first.</summary>
    Task<TableSnapshot> RestoreAsync(string job, Action<string> warn);

    /// <summary>The schema that <see cref="RestoreAsync"/> would bring back, or null if it would do nothing.</summary>
    Task<StructType?> FindDroppedSchemaAsync();

    /// <exception cref="InvalidJobException">The folder holds a table of another format.</exception>
    Task RequireOwnFormatAsync() => ReadAsync(toReplace: true);

    /// <summary>What the modes errorifexists and ignore go by.</summary>
    Task<bool> HoldsDataAsync();

    /// <summary>
    /// The files that a query would read. A format that holds their list anyway may give all at once.
    /// </summary>
    /// <param name="after">The <see cref="LiveFiles.Rest"/> of an earlier call, or null for the first files.</param>
    /// <param name="limit">About how many to give.</param>
    Task<LiveFiles> ListFilesAsync(string? after = null, int limit = int.MaxValue);

    /// <summary>Looks for what the catalog's unconditional writes have left wrong, and mends it.</summary>
    Task AuditCatalogAsync() => Task.CompletedTask;

    /// <summary>Mends what a run that died before its commit may have left in the catalog.</summary>
    Task RepairCatalogAsync() => Task.CompletedTask;

    /// <summary>
    /// Upkeep after a run that added files. A failure or a lack of time must cost no more than a warning.
    /// </summary>
    Task AfterWriteAsync(Action<string> warn, CancellationToken cancel) => Task.CompletedTask;

    /// <summary>Deletes the files that were replaced long enough ago, and returns their number.</summary>
    /// <param name="retention">Null for the table's own setting.</param>
    Task<int> ExpireAsync(TimeSpan? retention, Action<string> warn) => Task.FromResult(0);
}

/// <param name="Schema">The columns and partition keys, or null if none are kept.</param>
internal sealed record LiveFiles(StructType? Schema, IReadOnlyList<string> PartitionKeys, IReadOnlyList<LiveFile> Files)
{
    /// <summary>Of a table that has a log.</summary>
    public long Version { get; init; }

    /// <summary>The path after which more files follow. Null if none do.</summary>
    public string? Rest { get; init; }
}

/// <param name="Folder">Below the table, as in <see cref="StagedFile"/>. Only files of one folder are merged.</param>
/// <param name="PartitionValues">As in <see cref="StagedFile"/>.</param>
internal sealed record LiveFile(StoredObject Object, string Folder, IReadOnlyList<string> PartitionValues)
{
    /// <summary>As the table's log spells its path, if it has one.</summary>
    public string? LoggedPath { get; init; }
}
