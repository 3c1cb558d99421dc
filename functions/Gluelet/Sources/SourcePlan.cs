using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Storage;

namespace Gluelet.Sources;

/// <summary>
/// One run's work on a source: the splits to read, and what the commit of each group of them must record.
/// </summary>
internal abstract class SourcePlan
{
    /// <summary>Those to read now. A long source gives them a window at a time.</summary>
    public abstract IReadOnlyList<Split> Splits { get; }

    /// <summary>
    /// Whether the splits are only assumed to be new. The run then makes one quick attempt, and looks closely only if
    /// that fails.
    /// </summary>
    public virtual bool IsGuess => false;

    /// <summary>Whether having no split is itself something to commit.</summary>
    public virtual bool CommitsWhenEmpty => false;

    /// <summary>Whether splits that the table refuses together may be committed apart.</summary>
    public virtual bool MayDivide => true;

    /// <summary>Whether no split after a failed one will be read, so that a search for more is of no use.</summary>
    public virtual bool StopsAtFailure => false;

    /// <summary>Those of a group that the table still lacks. It is asked before each attempt.</summary>
    public abstract Task<List<Split>> PendingAsync(List<Split> group, CancellationToken cancel);

    /// <summary>As many of a group's first splits as suit one commit, and at least one.</summary>
    public abstract Load LoadOf(List<Split> group);

    /// <summary>What a commit records of a load, in some of whose splits the job found nothing.</summary>
    public virtual Load Taken(Load load, IReadOnlyList<SourceFailure> missed) => load;

    /// <param name="commit">The id of the run that committed it.</param>
    public abstract void MarkCommitted(Load load, string commit);

    /// <summary>Deals with splits that could not be read, and returns what is left to do of their group.</summary>
    public abstract Task<List<Split>> WithoutAsync(List<Split> group, IReadOnlyList<SourceFailure> failures);

    /// <summary>
    /// Moves on to the next window, once the run is done with this one. False if there is none for this run.
    /// </summary>
    public virtual Task<bool> TryAdvanceAsync() => Task.FromResult(false);

    /// <summary>Saves what the run has learnt beyond its commits.</summary>
    public virtual Task EndAsync() => Task.CompletedTask;
}

/// <summary>What one commit takes.</summary>
internal sealed record Load(List<Split> Splits, JobProgress Progress)
{
    /// <summary>What the format reads. Many small splits may be joined into one.</summary>
    public IReadOnlyList<Split> Inputs { get; init; } = Splits;

    /// <summary>They count only if the load is committed.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];
}
