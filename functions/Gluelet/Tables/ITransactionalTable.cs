using Gluelet.Commits;
using Gluelet.Types;

namespace Gluelet.Tables;

/// <summary>
/// A table whose rows and state change in one transaction. It needs no markers and no recovery, and its staged files
/// are only a way of carrying rows to it.
/// </summary>
internal interface ITransactionalTable : ITable
{
    /// <exception cref="BadDataException">The table refuses some of the rows.</exception>
    Task<CommitResult> CommitAsync(Transfer transfer);
}

/// <summary>All that one transaction takes.</summary>
/// <param name="Basis">The table's schema that the converter was given.</param>
internal sealed record Transfer(
    string Run,
    string Job,
    Target Target,
    JobProgress Progress,
    StructType? Basis,
    Conversion Conversion
)
{
    /// <summary>The rewrite lock before the sources were listed. Null for an append.</summary>
    public RewriteLock? SeenFree { get; init; }
}
