using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Storage;
using Gluelet.Tables.Delta;
using Gluelet.Types;

namespace Gluelet.Tables;

/// <summary>Adds converted files to a table, unless another run has any of their sources.</summary>
internal sealed class AppendCommit(TableState state, Target target, string job, Attempt attempt)
{
    private static readonly TimeSpan s_leaseTime = TimeSpan.FromSeconds(3),
        s_leasePerClaim = TimeSpan.FromMilliseconds(10);

    private readonly RunResolver _resolver = new(state);
    private volatile bool _hasLostSource;

    /// <summary>The table's schema after a commit that had rows.</summary>
    public SchemaSnapshot? Result { get; private set; }

    /// <summary>False if the sources must be checked and converted again.</summary>
    /// <param name="bookmarked">The sources, or none if the bookmark is not kept.</param>
    /// <param name="basis">The table's schema that the converter was given.</param>
    public async Task<bool> TryCommitAsync(
        IReadOnlyList<StoredObject> bookmarked,
        StructType? basis,
        Conversion conversion
    )
    {
        if (bookmarked.Count == 0 && conversion.Files.Count == 0)
            return true;
        TableLayout layout = target.Layout;
        RunRecord proposal = attempt.Propose(bookmarked, conversion.Files, layout.Registered);
        string[] sources = [.. proposal.Sources.Select(source => source.Id).Order(StringComparer.Ordinal)];

        // A rewrite takes its turn and then lists the markers, so at least one of the two sees the other.
        await attempt.MarkAsync(s_leaseTime + (s_leasePerClaim * sources.Length), sources);
        await _resolver.AwaitRewriteAsync();

        attempt.MayHoldClaims = sources.Length > 0;
        attempt.MayHoldClaims = (await Concurrently.MapAsync(sources, TryClaimAsync)).Contains(true);
        if (_hasLostSource)
            return false;

        if (conversion.Files.Count > 0)
        {
            bool addsFreely =
                target.Evolution == SchemaEvolution.AddNewColumns
                && !layout.KeepsColumns
                && !target.DependsOnFieldOrder;
            Result = await new SchemaKeeper(state, layout).TryGrowAsync(basis, conversion.Read.Schema, addsFreely);
            if (Result is null)
                return false;
            if (Result.Log is not null)
                proposal = proposal with { Delta = DeltaChange.After(Result.Log, Result.Schema, layout) };
        }

        return await attempt.TryCommitAsync(
            proposal with
            {
                Time = state.Now,
                ColumnsRevision = Result?.Table?.ColumnsRevision ?? 0,
            },
            Result?.Table
        );
    }

    private async Task<bool> TryClaimAsync(string source)
    {
        Claim? held = null;
        while (!_hasLostSource)
        {
            if (await state.TryClaimAsync(job, source, attempt.Run, held))
                return true;
            held = await state.ReadClaimAsync(job, source);
            if (held?.Run == attempt.Run)
                return true;

            // A run waits only for older ones, and aborts younger ones at once, so no two wait for each other.
            if (held is not null && await _resolver.ResolveAsync(held.Run, waits: RunId.IsOlder(held.Run, attempt.Run)))
                _hasLostSource = true;
        }

        return false;
    }
}
