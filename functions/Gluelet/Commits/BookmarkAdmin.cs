using System.Text.Json.Nodes;
using Gluelet.Execution;
using Gluelet.Storage;

namespace Gluelet.Commits;

/// <summary>What <c>gluelet bookmark</c> does.</summary>
internal sealed class BookmarkAdmin(TableState state, string job)
{
    /// <summary>Changes nothing.</summary>
    public async Task<BookmarkStatus> ShowAsync()
    {
        List<StoredObject> claims = await state.List(state.ClaimFolder(job)).ToListAsync(state.Cancel);
        Marker[] markers =
        [
            .. (await new Recovery(state).ReadMarkersAsync())
                .Where(marker => marker.Job == job)
                .OrderBy(marker => marker.Run, StringComparer.Ordinal),
        ];
        RunRecord?[] records = await Concurrently.MapAsync(markers, marker => state.ReadRecordAsync(marker.Run));
        HashSet<string> missing = await FindUncommittedAsync(markers, records);
        claims.RemoveAll(claim => missing.Contains(StorePath.NameOf(claim.Path)));

        Claim? newest = claims.MaxBy(claim => claim.Modified) is StoredObject last
            ? await state.ReadClaimAsync(job, StorePath.NameOf(last.Path))
            : null;
        return new(
            claims.Count,
            newest is null ? null : await state.ReadRecordAsync(newest.Run) as CommitRecord,
            [
                .. markers.Zip(records, (marker, record) =>
                    new HalfDoneRun(marker.Run, StageOf(record), marker.Sources.Count)
                ),
            ],
            await ReadFailuresAsync(held: [.. claims.Select(claim => StorePath.NameOf(claim.Path))])
        );
    }

    /// <summary>
    /// Forgets every object and leaves the data, so that the next run adds all their rows again. Returns the number of
    /// claims deleted.
    /// </summary>
    public async Task<int> ResetAsync()
    {
        await new Recovery(state).ResolveAllAsync(marker => marker.Job == job);
        List<string> claims = await state.ListPathsAsync(state.ClaimFolder(job));
        await DeleteAsync([
            .. claims,
            state.CursorPath(job),
            state.BacklogPath(job),
            .. await state.ListPathsAsync(state.FailureFolder(job)),
            .. await state.ListPathsAsync(state.SummaryFolder(job)),
        ]);
        return claims.Count;
    }

    /// <summary>Forgets these objects, so that the next run adds their rows again. Says which the bookmark held.</summary>
    public async Task<bool[]> ForgetAsync(IReadOnlyList<Split> objects)
    {
        // A new seal would hide a loss, and the next run would then read everything.
        if (
            await new Bookmark(state, job, BookmarkMode.Pause, fingerprint: "").FindLossAsync(isThorough: true)
            is GlueletException lost
        )
            throw lost;
        await new Recovery(state).ResolveAllAsync(marker => marker.Job == job);
        RunResolver resolver = new(state);
        bool[] areHeld = await Concurrently.MapAsync(objects, split => resolver.IsInTableAsync(job, split.Id));
        HashSet<string> ids = [.. objects.Select(split => split.Id)];
        List<string> failures = await state.ListPathsAsync(state.FailureFolder(job));
        await DeleteAsync([
            .. objects.Where((_, i) => areHeld[i]).Select(split => state.ClaimFolder(job) + split.Id),
            .. failures.Where(path => ids.Contains(IdOfFailure(path))),
        ]);
        return areHeld;
    }

    /// <summary>Takes the bookmark for whole as it is, whatever says that a part is lost.</summary>
    public Task TrustAsync() => new SealFile(state, job).RenewAsync();

    private static RunStage StageOf(RunRecord? record) =>
        record switch
        {
            CommitRecord => RunStage.Committed,
            AbortRecord => RunStage.Aborted,
            _ => RunStage.Undecided,
        };

    private static FailedObject ReadFailure(JsonObject json) =>
        new(json.TextAt("path") ?? "", StoredTime.Read(json, "time"), json.TextAt("message") ?? "");

    private static string IdOfFailure(string path) => StorePath.NameOf(path).Split('-')[0];

    /// <summary>The first renewal voids the summary if this is cut short, and the second one that a run has made meanwhile.</summary>
    private async Task DeleteAsync(IReadOnlyList<string> paths)
    {
        SealFile seal = new(state, job);
        await seal.RenewAsync();
        await state.DeleteAsync(paths);
        await seal.RenewAsync();
    }

    /// <summary>The marked sources that no committed run claims.</summary>
    private async Task<HashSet<string>> FindUncommittedAsync(Marker[] markers, RunRecord?[] records)
    {
        HashSet<string> uncommitted =
        [
            .. markers.Where((_, i) => records[i] is not CommitRecord).Select(marker => marker.Run),
        ];
        string[] marked = [.. markers.SelectMany(marker => marker.Sources).Distinct()];
        Claim?[] holders = await Concurrently.MapAsync(marked, source => state.ReadClaimAsync(job, source));
        return [.. marked.Where((_, i) => holders[i] is not Claim claim || uncommitted.Contains(claim.Run))];
    }

    private async Task<FailedObject[]> ReadFailuresAsync(HashSet<string> held)
    {
        List<string> paths = await state.ListPathsAsync(state.FailureFolder(job));
        paths.RemoveAll(path => held.Contains(IdOfFailure(path)));
        StateFile?[] files = await Concurrently.MapAsync(paths, state.ReadAsync);
        return
        [
            .. files
                .OfType<StateFile>()
                .Select(file => file.As(ReadFailure))
                .OrderBy(failure => failure.Path, StringComparer.Ordinal),
        ];
    }
}

/// <param name="LastCommit">The commit that bookmarked the newest object.</param>
internal sealed record BookmarkStatus(
    long Objects,
    CommitRecord? LastCommit,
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
