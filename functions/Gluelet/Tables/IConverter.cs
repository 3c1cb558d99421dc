using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Storage;
using Gluelet.Transforms.Relational;
using Gluelet.Types;

namespace Gluelet.Tables;

/// <summary>Turns source objects into staged files. It is all that a commit knows of formats.</summary>
internal interface IConverter
{
    /// <param name="tableSchema">The table's columns and partition keys, or null for a new table.</param>
    /// <param name="stagingFolder">
    /// Files go here as <c>0.tmp</c>, <c>1.tmp</c> and so on. After a failure the caller clears it.
    /// </param>
    /// <returns>No files, if any source failed.</returns>
    Task<Conversion> ConvertAsync(
        IReadOnlyList<Split> sources,
        StructType? tableSchema,
        string stagingFolder,
        CancellationToken cancel
    );

    /// <summary>Itself for one conversion of a job that ends in Relationalize.</summary>
    IConverter Relating(ChildPlan children) => throw new NotSupportedException();
}

/// <param name="Files">Its rows, if it is a child.</param>
internal sealed record StagedRelation(Relation Relation, IReadOnlyList<StagedFile> Files);

internal sealed record Conversion(ReadResult Read, IReadOnlyList<StagedFile> Files)
{
    /// <summary>Only for a target that widens its types.</summary>
    public IReadOnlyList<WiderType> WiderTypes { get; init; } = [];

    /// <summary>Only for a job that ends in Relationalize.</summary>
    public IReadOnlyList<StagedRelation> Relations { get; init; } = [];

    /// <summary>
    /// Called once the commit's place among the table's rewrites is settled, with the number of the last. A rewrite
    /// gets its own.
    /// </summary>
    public Func<long, Task> BeforeCommit { get; init; } = _ => Task.CompletedTask;

    public static Conversion Failed(IReadOnlyList<SourceFailure> failures) =>
        new(ReadResult.Failed(failures), Files: []);
}
