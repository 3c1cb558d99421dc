using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tables.Delta;
using Gluelet.Types;

namespace Gluelet.Jobs.Running;

/// <summary>Runs a job in the modes overwrite, errorifexists and ignore: all its sources in one commit, or nothing.</summary>
internal sealed class RewriteRun(RunContext run)
{
    private const int NamedFailures = 10;

    private Target Target => run.Job.Target;

    private string Folder => Printable.Escape(Target.Folder);

    public async Task RunAsync()
    {
        if (run.Job.Source is not { BoundedFiles: null, BoundedBytes: null })
            run.Tally.Warn("boundedFiles and boundedSize have no effect unless the mode is append.");
        await new Recovery(run.State).RunAsync();
        RewriteOutcome outcome;
        for (int attempts = 1; (outcome = await AttemptAsync()) == RewriteOutcome.StartAgain; attempts++)
            run.RequireAnotherAttempt(attempts);

        if (outcome != RewriteOutcome.TableExists)
            return;
        if (Target.Mode == SaveMode.ErrorIfExists)
            throw new GlueletException(
                $"{Folder} already exists and holds data. Use the mode append, overwrite or ignore, or another path."
            );
        run.Tally.Warn($"{Folder} already holds data and the mode is ignore, so nothing was written.");
    }

    private async Task<RewriteOutcome> AttemptAsync()
    {
        TableState state = run.State;
        RewriteLock seen = await new RunResolver(state).AwaitRewriteAsync();
        if (Target.Mode != SaveMode.Overwrite && await RewriteCommit.HoldsDataAsync(state, Target))
            return RewriteOutcome.TableExists;

        List<StoredObject> sources = await run.ListSourcesAsync();
        if (
            Target.Mode == SaveMode.Overwrite
            && sources.Find(source => source.Path.StartsWith(Target.Folder, StringComparison.Ordinal))
                is StoredObject inside
        )
            throw new InvalidJobException(
                $"Overwriting {Folder} would delete its own source, {Printable.Escape(inside.Path)}. Write to another path."
            );

        bool replaces = RewriteCommit.ReplacesSchema(Target);
        SchemaSnapshot current = await new SchemaKeeper(state, Target.Layout).ReadAsync(replaces);
        if (current.Log is not null)
            DeltaOverwrite.RequireAllowed(state, current.Log);
        StructType? basis = replaces ? null : current.Schema;
        while (sources.Count > 0)
        {
            IReadOnlyList<SourceFailure> failures;
            try
            {
                await using Attempt attempt = new(state, run.Job.Name);
                Conversion conversion = await run.ConvertAsync(sources, basis, attempt, state.Cancel);
                failures = conversion.Read.Failures;
                if (failures.Count == 0)
                    return await CommitAsync(attempt, seen, sources, basis, conversion);
            }
            catch (BadDataException bad)
            {
                failures = await NarrowDownAsync(sources, basis, bad);
                if (failures.Count == 0)
                    throw new GlueletException($"Nothing was written to {Folder}: {bad.Message}", bad);
            }

            sources = await run.WithoutFailedAsync(sources, failures);
            if (run.Tally.Failures.Count > 0)
                throw Failed(run.Tally.Failures);
        }

        // A wrong path or a late feed must not empty a table.
        if (Target.Mode == SaveMode.Overwrite)
            run.Tally.Warn($"There is no object to read, so {Folder} stays as it is.");
        return RewriteOutcome.Committed;
    }

    private async Task<RewriteOutcome> CommitAsync(
        Attempt attempt,
        RewriteLock seen,
        List<StoredObject> sources,
        StructType? basis,
        Conversion conversion
    )
    {
        RewriteCommit commit = new(run.State, Target, attempt);
        RewriteOutcome outcome = await commit.TryCommitAsync(seen, run.ToBookmark(sources), basis, conversion);
        if (outcome == RewriteOutcome.Committed)
            run.Tally.Commit(sources, conversion, commit.Schema);
        return outcome;
    }

    /// <summary>Finds the objects that fail by themselves, by converting halves and discarding the files.</summary>
    private async Task<IReadOnlyList<SourceFailure>> NarrowDownAsync(
        List<StoredObject> sources,
        StructType? basis,
        BadDataException bad
    )
    {
        if (sources is [StoredObject culprit])
            return [new(culprit, bad)];
        IReadOnlyList<SourceFailure> first = await TryOutAsync(sources[..(sources.Count / 2)], basis);
        return first.Count > 0 && !run.Job.Source.IgnoresCorruptFiles
            ? first
            : [.. first, .. await TryOutAsync(sources[(sources.Count / 2)..], basis)];
    }

    private async Task<IReadOnlyList<SourceFailure>> TryOutAsync(List<StoredObject> sources, StructType? basis)
    {
        try
        {
            await using Attempt attempt = new(run.State, run.Job.Name);
            Conversion conversion = await run.ConvertAsync(sources, basis, attempt, run.State.Cancel);
            attempt.Propose([], conversion.Files, table: null);
            return conversion.Read.Failures;
        }
        catch (BadDataException bad)
        {
            return await NarrowDownAsync(sources, basis, bad);
        }
    }

    private GlueletException Failed(IReadOnlyList<SourceFailure> failures) =>
        new(
            string.Join('\n', failures.Take(NamedFailures).Select(failure => failure.Message))
                + $"\nNothing was written to {Folder}, because {Printable.Count(failures.Count, "object")} could not be read.",
            failures[0].Cause
        );
}
