using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Storage;

namespace Gluelet.Commits;

/// <summary>What a table remembers of one job: the objects that it holds, and those that could not be read.</summary>
internal sealed class Bookmark(TableState state, string job)
{
    /// <summary>Changes nothing.</summary>
    public async Task<BookmarkSummary> ShowAsync()
    {
        List<StoredObject> claims = await state.List(state.ClaimFolder(job)).ToListAsync(state.Cancel);
        Marker[] markers =
        [
            .. (await new Recovery(state).ReadMarkersAsync())
                .Where(marker => marker.Job == job)
                .OrderBy(marker => marker.Run, StringComparer.Ordinal),
        ];
        RunRecord?[] records = await Concurrently.MapAsync(markers, marker => state.ReadRecordAsync(marker.Run));
        HashSet<string> uncommitted =
        [
            .. markers.Where((_, i) => records[i] is not { IsCommitted: true }).Select(marker => marker.Run),
        ];

        string[] marked = [.. markers.SelectMany(marker => marker.Sources).Distinct()];
        Claim?[] holders = await Concurrently.MapAsync(marked, source => state.ReadClaimAsync(job, source));
        HashSet<string> missing =
        [
            .. marked.Where((_, i) => holders[i] is not Claim claim || uncommitted.Contains(claim.Run)),
        ];
        claims.RemoveAll(claim => missing.Contains(StorePath.NameOf(claim.Path)));

        Claim? newest = claims.MaxBy(claim => claim.Modified) is StoredObject last
            ? await state.ReadClaimAsync(job, StorePath.NameOf(last.Path))
            : null;
        HashSet<string> held = [.. claims.Select(claim => StorePath.NameOf(claim.Path))];
        string[] failed = [.. (await ListFailuresAsync()).Where(name => !held.Contains(name.Split('-')[0]))];
        StateFile?[] failures = await Concurrently.MapAsync(failed, name =>
            state.ReadAsync(state.FailureFolder(job) + name)
        );
        return new(
            claims.Count,
            newest is null ? null : await state.ReadRecordAsync(newest.Run),
            [.. markers.Select((marker, i) => new HalfDoneRun(marker.Run, StageOf(records[i]), marker.Sources.Count))],
            [
                .. failures
                    .OfType<StateFile>()
                    .Select(ReadFailure)
                    .OrderBy(failure => failure.Path, StringComparer.Ordinal),
            ]
        );
    }

    /// <summary>Forgets every object and leaves the data, so that the next run adds all their rows again. Returns the number of claims deleted.</summary>
    public async Task<int> ResetAsync()
    {
        await new Recovery(state).ResolveAllAsync(marker => marker.Job == job);
        List<string> claims = await state.ListPathsAsync(state.ClaimFolder(job));
        await state.DeleteAsync([
            .. claims,
            state.DeltaPositionPath(job),
            .. await state.ListPathsAsync(state.FailureFolder(job)),
        ]);
        return claims.Count;
    }

    /// <summary>The ids of the objects that have a claim. It proves a commit only if no marker that is read afterwards lists the object.</summary>
    public ValueTask<HashSet<string>> ListClaimedAsync() =>
        state
            .List(state.ClaimFolder(job))
            .Select(claim => StorePath.NameOf(claim.Path))
            .ToHashSetAsync(cancellationToken: state.Cancel);

    /// <summary>An object's failure counts only for the definition of the job that met it.</summary>
    public static string FailureName(StoredObject source, string fingerprint) =>
        $"{source.Id}-{StateFile.Digest(fingerprint)[..16]}";

    public async Task<HashSet<string>> ListFailuresAsync() =>
        [.. (await state.ListPathsAsync(state.FailureFolder(job))).Select(StorePath.NameOf)];

    public Task RememberAsync(SourceFailure failure, string fingerprint) =>
        state.TryWriteAsync(
            state.FailureFolder(job) + FailureName(failure.Source, fingerprint),
            new()
            {
                ["path"] = failure.Source.Path,
                ["version"] = failure.Source.Version,
                ["time"] = StoredTime.Write(state.Now),
                ["message"] = failure.Cause.Message,
            }
        );

    public Task ForgetFailuresAsync(IEnumerable<string> names) =>
        state.DeleteAsync([.. names.Select(name => state.FailureFolder(job) + name)]);

    private static RunStage StageOf(RunRecord? record) =>
        record is null ? RunStage.Undecided
        : record.IsCommitted ? RunStage.Committed
        : RunStage.Aborted;

    private static FailedObject ReadFailure(StateFile file) =>
        file.As(json => new FailedObject(
            json.TextAt("path") ?? "",
            StoredTime.Read(json, "time"),
            json.TextAt("message") ?? ""
        ));
}

/// <param name="LastCommit">The commit that bookmarked the newest object.</param>
internal sealed record BookmarkSummary(
    long Objects,
    RunRecord? LastCommit,
    IReadOnlyList<HalfDoneRun> HalfDoneRuns,
    IReadOnlyList<FailedObject> FailedObjects
);

internal enum RunStage
{
    Undecided,
    Committed,
    Aborted,
}

internal sealed record HalfDoneRun(string Run, RunStage Stage, int Objects);

internal sealed record FailedObject(string Path, DateTimeOffset Time, string Message);
