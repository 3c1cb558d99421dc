using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Execution;
using Gluelet.Storage;

namespace Gluelet.Commits;

/// <summary>The documents that Gluelet keeps for a table. docs/guarantees.md describes them.</summary>
/// <param name="Catalog">Called only when a catalog is needed.</param>
internal sealed record TableState(
    string Folder,
    IObjectStore Store,
    Func<ICatalog> Catalog,
    TimeProvider Clock,
    CancellationToken Cancel
)
{
    /// <summary>
    /// Below the table's folder. A widening keeps its files here and not in a run's staging folder, so that they
    /// outlive the run.
    /// </summary>
    public const string WideningPrefix = "_gluelet/widening/";

    /// <summary>Reads the members of a record that belong to the table's format, given the table's folder.</summary>
    public required Func<JsonObject, string, IRecordedChange> ReadChange { get; init; }

    /// <summary>For what must not stop half way: finishing a commit, and clearing up.</summary>
    public TableState Uncancelled => this with { Cancel = CancellationToken.None };

    /// <summary>With <see cref="Budget"/>, what reading a table's metadata from Parquet takes.</summary>
    public Formats.ISqlEngine? Sql { get; init; }

    /// <summary>
    /// For a table that has no files by which to tell that its state is lost. See <see cref="SealVerdict.Loss"/>.
    /// </summary>
    public Func<Task<string?>>? SearchForLoss { get; init; }

    public MemoryBudget Budget { get; init; } = MemoryBudget.Default;

    public DateTimeOffset Now => Clock.GetUtcNow();

    public string MarkerFolder => $"{Root}pending/";

    public string RecordFolder => $"{Root}runs/";

    /// <summary>Always below the table, since only there is a file sure to be moved into it at once.</summary>
    public string StagingRoot => $"{InnerRoot}staging/";

    public string SchemaPath => $"{Root}schema.json";

    public string DroppedTablePath => $"{Root}dropped-table.json";

    private string LockPath => $"{Root}rewrite.json";

    public string InnerRoot => $"{Folder}_gluelet/";

    /// <summary>A folder beside the table, where other engines' clean-ups do not reach. Null if it has none.</summary>
    public string? OuterRoot { get; init; }

    /// <summary>Whether all the documents are in <see cref="OuterRoot"/>. Otherwise only the seals are.</summary>
    public bool IsOutside { get; init; }

    public string Root => IsOutside ? OuterRoot! : InnerRoot;

    /// <summary>How many objects make one range of a <see cref="ClaimSummary"/>.</summary>
    public required int SummaryRangeSize { get; init; }

    public string SealPath(string job) => $"{OuterRoot ?? InnerRoot}claims/{StateFile.EscapeName(job)}.seal";

    public string SummaryFolder(string job) => $"{Root}summary/{StateFile.EscapeName(job)}/";

    public string BacklogPath(string job) => $"{Root}backlog/{StateFile.EscapeName(job)}";

    public string StagedPath(string run, AddedFile file) =>
        (file.Staged.StartsWith(WideningPrefix, StringComparison.Ordinal) ? Folder : StagingFolder(run)) + file.Staged;

    /// <summary>The state below another table.</summary>
    public TableState At(string folder) => this with { Folder = folder, OuterRoot = null, IsOutside = false };

    public string ClaimFolder(string job) => $"{Root}claims/{StateFile.EscapeName(job)}/";

    public string CursorPath(string job) => $"{Root}positions/{StateFile.EscapeName(job)}";

    public string FailureFolder(string job) => $"{Root}failed/{StateFile.EscapeName(job)}/";

    public string RefusedFolder(string job) => $"{Root}refused/{StateFile.EscapeName(job)}/";

    public string StagingFolder(string run) => $"{StagingRoot}{run}/";

    public Task<StateFile?> ReadAsync(string path) => StateFile.ReadAsync(Store, path, Cancel);

    public async Task<bool> TryWriteAsync(string path, JsonObject content, string? expectedVersion = null) =>
        await StateFile.TryWriteAsync(Store, path, content, expectedVersion, Cancel) is not null;

    public Task DeleteAsync(IReadOnlyList<string> paths) =>
        paths.Count == 0 ? Task.CompletedTask : Store.DeleteAsync(paths, Cancel);

    public IAsyncEnumerable<StoredObject> List(string folder, bool recurse = false, string? after = null) =>
        Store.ListAsync(folder, recurse, after, Cancel).Where(found => !found.Path.EndsWith('/'));

    public ValueTask<List<string>> ListPathsAsync(string folder) =>
        List(folder).Select(found => found.Path).ToListAsync(Cancel);

    /// <summary>
    /// The files under a folder that a query would read. It jumps over hidden folders, such as the state.
    /// </summary>
    public async IAsyncEnumerable<StoredObject> ListData(string folder, string? after = null)
    {
        string? jump = null;
        await foreach (StoredObject found in List(folder, recurse: true, after))
        {
            string below = found.Path[folder.Length..];
            string top = below[..(below.IndexOf('/') + 1)];
            if (!StorePath.IsHidden(below))
            {
                yield return found;
            }
            else if (StorePath.IsHidden(top) && PathOrder.IsAfter(PathOrder.EndOf(folder + top), found.Path))
            {
                jump = PathOrder.EndOf(folder + top);
                break;
            }
        }

        await foreach (
            StoredObject found in jump is null ? AsyncEnumerable.Empty<StoredObject>() : ListData(folder, jump)
        )
            yield return found;
    }

    public async Task<Marker?> ReadMarkerAsync(string run) =>
        (await ReadAsync(MarkerFolder + run))?.As(json => Marker.Read(run, json));

    public async Task<List<string>> ListMarkedRunsAsync() =>
        [.. (await ListPathsAsync(MarkerFolder)).Select(StorePath.NameOf).Where(RunId.IsValid)];

    public async Task<Claim?> ReadClaimAsync(string job, string source) =>
        await ReadAsync(ClaimFolder(job) + source) is StateFile file ? new(file.As(RunId.Read), file.Version) : null;

    public Task<bool> TryClaimAsync(string job, string source, string run, Claim? replaced) =>
        TryWriteAsync(ClaimFolder(job) + source, new() { ["run"] = run }, replaced?.Version);

    /// <summary>Says which of the sources were free.</summary>
    public Task<bool[]> TryClaimAllAsync(string job, IReadOnlyList<string> sources, string run)
    {
        string folder = ClaimFolder(job);
        byte[] claim = StateFile.BytesOf(new() { ["run"] = run });
        return Store.TryCreateAllAsync([.. sources.Select(source => new NewDocument(folder + source, claim))], Cancel);
    }

    public async Task<RunRecord?> ReadRecordAsync(string run) =>
        (await ReadAsync(RecordPath(run)))?.As(json => RunRecord.Read(run, json, record => ReadChange(record, Folder)));

    /// <summary>Proposes a run's outcome and returns the one that holds: the first written, for ever.</summary>
    public async Task<RunRecord> DecideAsync(RunRecord proposal) =>
        await TryWriteAsync(RecordPath(proposal.Run), proposal.ToJson())
            ? proposal
            : await ReadRecordAsync(proposal.Run)
                ?? throw new GlueletException(
                    $"{Printable.Escape(RecordPath(proposal.Run))} could be neither created nor read. "
                        + "Run the job again."
                );

    /// <summary>The result is a commit if the run got there first.</summary>
    public Task<RunRecord> AbortAsync(string run) => DecideAsync(new AbortRecord(run, Now));

    /// <summary>
    /// Turns a commit into an abort. It is only for one that every finisher will find it impossible to carry out.
    /// </summary>
    public async Task RevokeAsync(string run)
    {
        if (await ReadAsync(RecordPath(run)) is StateFile file && file.Content.TextAt("outcome") == "committed")
            await TryWriteAsync(RecordPath(run), new AbortRecord(run, Now).ToJson(), file.Version);
    }

    public async Task<RewriteLock> ReadLockAsync() =>
        await ReadAsync(LockPath) is StateFile file
            ? new(
                file.Content.NumberAt("number") ?? 0,
                file.Content["run"] is null ? null : file.As(RunId.Read),
                file.Version
            )
            : new(0, null, null);

    public async Task<bool> HoldsLockAsync(string run) => (await ReadLockAsync()).Run == run;

    public async Task<bool> TryTakeLockAsync(RewriteLock free, string run) =>
        await TryWriteAsync(LockPath, new() { ["number"] = free.Number + 1, ["run"] = run }, free.Version)
        || await HoldsLockAsync(run);

    public async Task ReleaseLockAsync(string run)
    {
        for (RewriteLock seen = await ReadLockAsync(); seen.Run == run; seen = await ReadLockAsync())
        {
            if (await TryWriteAsync(LockPath, new() { ["number"] = seen.Number }, seen.Version))
                return;
        }
    }

    public string RecordPath(string run) => RecordFolder + run;
}

/// <summary>Says which run has a source object. The object is in the table if that run committed.</summary>
internal sealed record Claim(string Run, string Version);

/// <summary>One rewrite at a time holds it, and no append commits meanwhile.</summary>
/// <param name="Number">How often it has been taken.</param>
/// <param name="Run">Null while it is free.</param>
internal sealed record RewriteLock(long Number, string? Run, string? Version);
