using Gluelet.Commits;
using Gluelet.Types;

namespace Gluelet.Tables;

/// <summary>What a commit is to do to a table, in any format.</summary>
internal abstract record TableChange(IReadOnlyList<AddedFile> Added)
{
    /// <summary>Adds rows. The table's schema has their fields already.</summary>
    internal sealed record Append(IReadOnlyList<AddedFile> Added) : TableChange(Added);

    /// <summary>Puts rows in the place of others.</summary>
    /// <param name="Lock">The number of the rewrite lock.</param>
    /// <param name="Schema">The table's afterwards, or null to leave it.</param>
    /// <param name="ReplacesSchema">Whether that takes the old one's place, rather than adding to it.</param>
    internal sealed record Replace(
        IReadOnlyList<AddedFile> Added,
        long Lock,
        ReplacedRows Scope,
        StructType? Schema,
        bool ReplacesSchema
    ) : TableChange(Added);

    /// <summary>
    /// Moves rows to other files, unless a removed file is gone or a type has changed since they were seen.
    /// </summary>
    internal sealed record Compact(
        IReadOnlyList<AddedFile> Added,
        long Lock,
        LiveFiles Seen,
        IReadOnlyList<LiveFile> Removed
    ) : TableChange(Added);

    /// <summary>Swaps every file for one with the same rows under another schema.</summary>
    /// <param name="Removed">Full paths, which were listed under the lock.</param>
    internal sealed record Retype(
        IReadOnlyList<AddedFile> Added,
        long Lock,
        IReadOnlyList<string> Removed,
        StructType Schema
    ) : TableChange(Added);
}

internal enum ReplacedRows
{
    /// <summary>The table holds none.</summary>
    None,

    /// <summary>Those of the partitions that get files.</summary>
    SamePartitions,
    All,
}
