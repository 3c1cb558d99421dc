using Gluelet.Commits;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Tables.Maintenance;

/// <summary>All that compaction knows of how a table keeps its files.</summary>
internal interface ITableFiles
{
    /// <summary>Finishes what other runs left half done, and lists the files that a query would read.</summary>
    Task<LiveFiles> ListAsync();

    /// <summary>Commits files that hold the very rows of others. False, with nothing changed, if one of those is gone or a type has changed.</summary>
    /// <param name="added">In the attempt's staging folder.</param>
    Task<bool> TryReplaceAsync(
        Attempt attempt,
        LiveFiles seen,
        IReadOnlyList<LiveFile> removed,
        IReadOnlyList<StagedFile> added
    );

    /// <summary>Ends a compaction. Returns the number of files deleted that had been replaced earlier.</summary>
    Task<int> TidyAsync(List<string> warnings) => Task.FromResult(0);
}

/// <param name="Schema">The columns and partition keys, or null if none are kept.</param>
internal sealed record LiveFiles(StructType? Schema, IReadOnlyList<LiveFile> Files)
{
    /// <summary>Of a table that has a log.</summary>
    public long Version { get; init; }
}

/// <param name="Folder">Below the table, as in <see cref="StagedFile"/>. Only files of one folder are merged.</param>
/// <param name="PartitionValues">As in <see cref="StagedFile"/>.</param>
internal sealed record LiveFile(StoredObject Object, string Folder, IReadOnlyList<string> PartitionValues);
