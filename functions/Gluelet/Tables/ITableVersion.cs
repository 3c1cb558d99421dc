using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Tables;

/// <summary>One version of a table that has a log, as its readers see it.</summary>
internal interface ITableVersion
{
    /// <summary>Differs for a table that was deleted and made again.</summary>
    string? TableId { get; }

    long Number { get; }

    StructType Schema { get; }

    IReadOnlyList<string> PartitionKeys { get; }

    /// <summary>The live files of this version or an earlier one, oldest first.</summary>
    Task<IReadOnlyList<TableFile>> ListFilesAsync(long version);

    /// <summary>What each later version did, up to this one.</summary>
    /// <param name="lost">The error for a version that the log no longer has.</param>
    IAsyncEnumerable<VersionChange> ListChangesAsync(long since, Func<long, Exception> lost);
}

/// <param name="Added">The files with new rows. Merged files are not among them.</param>
/// <param name="RemovesRows">Whether rows were replaced or deleted.</param>
internal sealed record VersionChange(long Version, IReadOnlyList<TableFile> Added, bool RemovesRows)
{
    /// <summary>The files to which it only moved rows.</summary>
    public IReadOnlyList<TableFile> Merged { get; init; } = [];
}

/// <summary>
/// A data file that a log names. It never changes, so its path alone names it in a bookmark, even in a restored copy.
/// </summary>
/// <param name="Version">The name of the table's format.</param>
internal sealed record TableFile(
    string Path,
    string Version,
    long Size,
    DateTimeOffset Modified,
    IReadOnlyList<string?> PartitionValues
) : Split(Path, Version, Size, Modified)
{
    /// <summary>Leaves out the values, which the path fixes and which would be compared by reference.</summary>
    public bool Equals(TableFile? other) => base.Equals(other);

    public override int GetHashCode() => base.GetHashCode();

    public override async Task<Stream> OpenAsync(IObjectStore store, long readAheadBytes, CancellationToken cancel)
    {
        StoredObject stored = await store.StatAsync(Path, cancel)
            ?? throw new BadDataException(
                "the table's log names it, but it has been deleted. Restore it, or read a later version of the table"
            );
        return await store.OpenAsync(stored, readAheadBytes, cancel);
    }
}
