using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Jobs.Sinks;

/// <summary>
/// Where one run's rows go. It gives the job's progress, and commits the rows together with their splits and cursor.
/// </summary>
internal interface ISink
{
    ITable Table { get; }

    Bookmark Bookmark { get; }

    /// <summary>Whether each group of splits is a commit of its own. Otherwise all go in one, or none does.</summary>
    bool Appends { get; }

    /// <summary>The schema as of an earlier run. It is only a guess: every commit reads the table again.</summary>
    StructType? RememberedSchema => null;

    /// <summary>Mends what earlier runs left, for a run that reads its whole source.</summary>
    Task RecoverAsync();

    /// <summary>Called before each plan. False if the target is to stay as it is.</summary>
    Task<bool> OpenAsync();

    /// <summary>The schema that rows must be converted for, or null if they choose their own.</summary>
    Task<StructType?> ReadSchemaAsync();

    IStaging Stage();

    /// <summary>For files that are made only to see whether they can be.</summary>
    /// <param name="sourceBytes">The size of what will be converted.</param>
    IStaging StageTrial(long sourceBytes) => Stage();

    /// <summary>Ends a run that threw no exception.</summary>
    Task CloseAsync(Deadline deadline);
}

/// <summary>The files of one try at a commit. Disposing it without a commit aborts it.</summary>
internal interface IStaging : IAsyncDisposable
{
    string Run { get; }

    string Folder { get; }

    /// <summary>Makes its files.</summary>
    Task<Conversion> ConvertAsync(
        IConverter converter,
        IReadOnlyList<Split> sources,
        StructType? basis,
        CancellationToken cancel
    ) => converter.ConvertAsync(sources, basis, Folder, cancel);

    /// <exception cref="BadDataException">No commit could take these files.</exception>
    void Check(IReadOnlyList<StagedFile> files);

    /// <param name="basis">The schema that the converter was given.</param>
    Task<CommitResult> CommitAsync(JobProgress progress, StructType? basis, Conversion conversion);
}
