using System.Text;
using Gluelet.Execution;
using Gluelet.Storage;

namespace Gluelet.Commits;

/// <summary>
/// One run's own try at a commit. Disposing it without one aborts the run and clears its files. README.md tells the
/// protocol.
/// </summary>
internal sealed class Attempt(TableState state, string job) : IAsyncDisposable
{
    private const int MaxS3KeyBytes = 1024;
    private const int MaxFileNameBytes = 255;
    private const int MaxPartitionValueLength = 1024;

    private bool _isMarked;
    private bool _needsRecord;
    private bool _mayHoldLock;
    private bool _isCommitted;
    private volatile bool _hasLostSource;

    public string Run { get; } = RunId.New(state.Now);

    public string StagingFolder => state.StagingFolder(Run);

    /// <summary>
    /// While this is true, an abort leaves the marker, which tells listings that the claims are not to be trusted.
    /// </summary>
    public bool MayHoldClaims { get; private set; }

    /// <summary>Gives staged files their final names.</summary>
    /// <exception cref="BadDataException">
    /// A file could never be published or registered, so that the commit could never be finished.
    /// </exception>
    public AddedFile[] Name(IReadOnlyList<StagedFile> files) => [.. files.Select(Name)];

    /// <summary>Tells other runs that this one is committing, and how long to wait for it.</summary>
    public Task MarkAsync(TimeSpan leaseTime, IReadOnlyList<string> sources)
    {
        _isMarked = true;
        return state.TryWriteAsync(
            state.MarkerFolder + Run,
            new Marker(Run, job, state.Now + leaseTime, sources).ToJson()
        );
    }

    /// <summary>Claims sources that the marker lists. False if another run has committed one of them.</summary>
    public async Task<bool> TryClaimAsync(IReadOnlyList<string> sources, RunResolver resolver)
    {
        MayHoldClaims = sources.Count > 0;
        bool[] wereFree = await state.TryClaimAllAsync(job, sources, Run);
        string[] contested = [.. sources.Where((_, i) => !wereFree[i])];
        bool[] areWon = await Concurrently.MapAsync(contested, source => TryTakeOverAsync(source, resolver));
        MayHoldClaims = wereFree.Contains(true) || areWon.Contains(true);
        return !_hasLostSource;
    }

    /// <summary>
    /// Takes the rewrite lock. Returns its new number, or null if another run has taken it since it was seen free.
    /// </summary>
    public async Task<long?> TryLockAsync(RewriteLock free, TimeSpan leaseTime)
    {
        await MarkAsync(leaseTime, sources: []);
        _needsRecord = _mayHoldLock = true;
        return await state.TryTakeLockAsync(free, Run) ? free.Number + 1 : null;
    }

    /// <summary>Commits and finishes. False if another run aborted this one first.</summary>
    public async Task<bool> TryCommitAsync(JobProgress progress, IRecordedChange change)
    {
        state.Cancel.ThrowIfCancellationRequested();
        _needsRecord = true;
        TableState steady = state.Uncancelled;
        await steady.Store.FlushAsync([.. change.Added.Select(file => state.StagedPath(Run, file))]);
        CommitRecord proposal = new(Run, state.Now, job, progress, change);
        try
        {
            _isCommitted = await steady.DecideAsync(proposal) is CommitRecord;
        }
        catch (Exception)
        {
            // The write may have happened. An abort finds out, and keeps it from happening later.
            _isCommitted = await steady.AbortAsync(Run) is CommitRecord;
            if (!_isCommitted)
                throw;
        }

        if (_isCommitted)
            await new Finisher(steady, proposal) { IsOwnRun = true }.FinishAsync();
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
            // The fault that led here matters more, and a later run's recovery clears what is left.
        }
    }

    private async Task<bool> TryTakeOverAsync(string source, RunResolver resolver)
    {
        while (true)
        {
            // The claim may be this run's own, by a write whose reply was lost.
            Claim? held = await state.ReadClaimAsync(job, source);
            if (held?.Run == Run)
                return true;
            // A run waits only for older ones, and aborts younger ones at once, so no two wait for each other.
            if (
                !_hasLostSource
                && held is not null
                && await resolver.ResolveAsync(held.Run, waits: RunId.IsOlder(held.Run, Run))
            )
                _hasLostSource = true;
            if (_hasLostSource)
                return false;
            if (await state.TryClaimAsync(job, source, Run, held))
                return true;
        }
    }

    private async Task AbandonAsync(TableState steady)
    {
        if ((_needsRecord || MayHoldClaims) && await steady.AbortAsync(Run) is CommitRecord record)
        {
            await new Finisher(steady, record).FinishAsync();
            return;
        }

        if (_mayHoldLock)
            await steady.ReleaseLockAsync(Run);
        List<string> ownFiles = await steady.ListPathsAsync(StagingFolder);
        if (_isMarked && !MayHoldClaims)
            ownFiles.Add(steady.MarkerFolder + Run);
        await steady.DeleteAsync(ownFiles);
    }

    private AddedFile Name(StagedFile file, int index)
    {
        string path = $"{file.Folder}part-{index:00000}-{Run}{file.Suffix}";
        bool isS3 = StorePath.IsS3(state.Folder);
        bool fits = isS3
            ? Encoding.UTF8.GetByteCount(StorePath.SplitS3(state.Folder + path).Key) <= MaxS3KeyBytes
            : path.Split('/').All(name => Encoding.UTF8.GetByteCount(name) <= MaxFileNameBytes);
        if (!fits || file.PartitionValues.Any(value => value.Length > MaxPartitionValueLength))
        {
            string limit = isS3
                ? $"{MaxS3KeyBytes:N0} bytes for a key on S3"
                : $"{MaxFileNameBytes} bytes for a folder's name";
            throw new BadDataException(
                $"the partition {Printable.Excerpt(file.Folder)} is too long: the limit is {limit}. "
                    + "Partition by a shorter value"
            );
        }

        string stagedIn = file.Path.StartsWith(StagingFolder, StringComparison.Ordinal) ? StagingFolder : state.Folder;
        return new(file.Path[stagedIn.Length..], path, file.PartitionValues, file.Rows, file.Bytes)
        {
            Statistics = file.Statistics,
        };
    }
}
