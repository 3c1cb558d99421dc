using System.Text;
using Gluelet.Catalogs;
using Gluelet.Storage;
using Gluelet.Transforms;

namespace Gluelet.Commits;

/// <summary>One run's own try at a commit. Disposing it without one aborts the run and clears its files.</summary>
internal sealed class Attempt(TableState state, string job) : IAsyncDisposable
{
    private const int MaxS3KeyBytes = 1024,
        MaxFileNameBytes = 255,
        MaxPartitionValueLength = 1024;

    private bool _isMarked;
    private bool _needsRecord;
    private bool _mayHoldLock;
    private bool _isCommitted;

    public string Run { get; } = RunId.New(state.Now);

    public string StagingFolder => state.StagingFolder(Run);

    /// <summary>While this is true, an abort leaves the marker, which tells listings that the claims are not to be trusted.</summary>
    public bool MayHoldClaims { get; set; }

    /// <summary>The record that would commit these files.</summary>
    /// <exception cref="BadDataException">A file could never be published or registered, so that the commit could never be finished.</exception>
    public RunRecord Propose(
        IReadOnlyList<StoredObject> bookmarked,
        IReadOnlyList<StagedFile> files,
        TableName? table
    ) =>
        new(Run, IsCommitted: true, state.Now)
        {
            Job = job,
            Sources = [.. bookmarked.Select(source => new RecordedSource(source.Id, source.Path, source.Link))],
            Added = [.. files.Select(Place)],
            Table = table,
        };

    public Task MarkAsync(TimeSpan leaseTime, IReadOnlyList<string> sources)
    {
        _isMarked = true;
        return state.TryWriteAsync(
            state.MarkerFolder + Run,
            new Marker(Run, job, state.Now + leaseTime, sources).ToJson()
        );
    }

    public Task<bool> TryTakeLockAsync(RewriteLock free)
    {
        _needsRecord = _mayHoldLock = true;
        return state.TryTakeLockAsync(free, Run);
    }

    /// <summary>Waits for a rewrite under way, and takes the turn after it. Returns its number, or null if another run came first.</summary>
    public async Task<long?> TryAcquireLockAsync(TimeSpan leaseTime)
    {
        RewriteLock free = await new RunResolver(state).AwaitRewriteAsync();
        await MarkAsync(leaseTime, sources: []);
        return await TryTakeLockAsync(free) ? free.Number + 1 : null;
    }

    /// <summary>Commits and finishes. False if another run aborted this one first.</summary>
    /// <param name="table">The catalog table as it was a moment ago, if the caller has it.</param>
    public async Task<bool> TryCommitAsync(RunRecord proposal, CatalogTable? table)
    {
        state.Cancel.ThrowIfCancellationRequested();
        _needsRecord = true;
        TableState steady = state.Uncancelled;
        try
        {
            _isCommitted = (await steady.DecideAsync(proposal)).IsCommitted;
        }
        catch (Exception)
        {
            // The write may have happened. An abort finds out, and keeps it from happening later.
            _isCommitted = (await steady.AbortAsync(Run)).IsCommitted;
            if (!_isCommitted)
                throw;
        }

        if (_isCommitted)
            await new Finisher(steady, proposal).FinishOwnAsync(table);
        return _isCommitted;
    }

    public async ValueTask DisposeAsync()
    {
        try
        {
            if (!_isCommitted)
                await AbandonAsync(state.Uncancelled);
        }
        catch (Exception)
        {
            // The fault that led here matters more, and a later run's repair clears what is left.
        }
    }

    private async Task AbandonAsync(TableState steady)
    {
        if ((_needsRecord || MayHoldClaims) && await steady.AbortAsync(Run) is { IsCommitted: true } record)
        {
            await new Finisher(steady, record).FinishAsync();
            return;
        }

        if (_mayHoldLock)
            await steady.ReleaseLockAsync(Run);
        List<string> leftovers = await steady.ListPathsAsync(StagingFolder);
        if (_isMarked && !MayHoldClaims)
            leftovers.Add(steady.MarkerFolder + Run);
        await steady.DeleteAsync(leftovers);
    }

    private AddedFile Place(StagedFile file, int index)
    {
        string path = $"{file.Folder}part-{index:00000}-{Run}{file.Suffix}";
        bool isS3 = StorePath.IsS3(state.Folder);
        bool fits = isS3
            ? Encoding.UTF8.GetByteCount(StorePath.SplitS3(state.Folder + path).Key) <= MaxS3KeyBytes
            : path.Split('/').All(name => Encoding.UTF8.GetByteCount(name) <= MaxFileNameBytes);
        if (fits && file.PartitionValues.All(value => value.Length <= MaxPartitionValueLength))
            return new(
                file.Path[
                    (
                        file.Path.StartsWith(StagingFolder, StringComparison.Ordinal) ? StagingFolder : state.Folder
                    ).Length..
                ],
                path,
                file.PartitionValues,
                file.Rows,
                file.Bytes,
                file.Statistics
            );
        throw new BadDataException(
            $"the partition {Printable.Excerpt(file.Folder)} is too long: the limit is "
                + (isS3 ? $"{MaxS3KeyBytes:N0} bytes for a key on S3" : $"{MaxFileNameBytes} bytes for a folder's name")
                + ". Partition by a shorter value"
        );
    }
}
