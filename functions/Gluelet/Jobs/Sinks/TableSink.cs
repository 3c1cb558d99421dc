using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Tables;
using Gluelet.Tables.Maintenance;
using Gluelet.Tables.Maintenance.Widening;
using Gluelet.Types;

namespace Gluelet.Jobs.Sinks;

/// <summary>What appends and rewrites of a table share.</summary>
internal abstract class TableSink(Job job, ITable table, RunTally tally) : ISink
{
    private const long MaxLocalTrialBytes = 8 << 20;
    private const int MinSecondsToWiden = 30;

    private readonly WantedWidenings _widenings = new(job.Target, table, new FileMerger(job.Target, table.State));
    private bool _wantsWiderTypes;

    public ITable Table => table;

    public Bookmark Bookmark { get; } = new(table.State, job.Name, job.Bookmark, job.Fingerprint);

    public abstract bool Appends { get; }

    public StructType? RememberedSchema { get; set; }

    /// <summary>The rewrite lock before the sources were listed. Null for an append.</summary>
    protected RewriteLock? SeenFree { get; set; }

    protected Job Job => job;

    protected RunTally Tally => tally;

    public static TableSink For(Job job, ITable table, RunTally tally) =>
        job.Target.Mode == SaveMode.Append ? new AppendSink(job, table, tally) : new RewriteSink(job, table, tally);

    public virtual async Task RecoverAsync()
    {
        // A run that keeps old rows needs their table back, even if it finds nothing new.
        if (
            job.Target.Layout.Registered is not null
            && (Appends || job.Target is { Mode: SaveMode.Overwrite, OverwritesDynamically: true })
        )
            await table.RestoreAsync(job.Name, tally.Warn);
    }

    public abstract Task<bool> OpenAsync();

    public abstract Task<StructType?> ReadSchemaAsync();

    public IStaging Stage() =>
        table is ITransactionalTable transactional
            ? new TransferStaging(this, transactional)
            : new Staging(this, new(table.State, job.Name));

    /// <summary>A search for bad splits converts many times, so small trials spare the store their writes.</summary>
    public IStaging StageTrial(long sourceBytes) =>
        sourceBytes <= MaxLocalTrialBytes ? new ScratchStaging(table.State) : Stage();

    public virtual async Task CloseAsync(Deadline deadline)
    {
        if (tally.ToResult().FilesWritten == 0 || table is ITransactionalTable)
            return;
        if (_wantsWiderTypes)
            await WidenAsync(deadline);
        using CancellationTokenSource timer = deadline.StartTimer();
        using CancellationTokenSource either = CancellationTokenSource.CreateLinkedTokenSource(
            timer.Token,
            table.State.Cancel
        );
        await table.AfterWriteAsync(tally.Warn, either.Token);
    }

    protected abstract Task<CommitResult> CommitAsync(
        Attempt attempt,
        JobProgress progress,
        StructType? basis,
        Conversion conversion
    );

    /// <summary>The notes come before the commit, so that no kill leaves rescued values that nobody asks for.</summary>
    private async Task NoteWiderTypesAsync(Conversion conversion)
    {
        _wantsWiderTypes |= conversion.WiderTypes.Count > 0;
        await Concurrently.ForEachAsync(conversion.WiderTypes, _widenings.NoteAsync);
    }

    /// <summary>The rows are committed, so a widening that fails costs no more than a warning.</summary>
    private async Task WidenAsync(Deadline deadline)
    {
        const string Later = "The next compaction widens the table. Until then the values stay rescued.";
        RememberedSchema = null;
        try
        {
            if (
                deadline.SecondsLeft > MinSecondsToWiden
                && table.State.Sql is not null
                && await _widenings.IsTableSmallAsync()
            )
                await _widenings.RunAsync(await _widenings.ListAsync(), tally.Warn);
            else
                tally.Warn($"Some numbers need a wider type. {Later}");
        }
        catch (GlueletException failed)
        {
            tally.Warn($"{failed.Message} {Later}");
        }
    }

    private sealed class TransferStaging(TableSink sink, ITransactionalTable table) : ScratchStaging(table.State)
    {
        public override Task<CommitResult> CommitAsync(
            JobProgress progress,
            StructType? basis,
            Conversion conversion
        ) =>
            table.CommitAsync(
                new(Run, sink.Job.Name, sink.Job.Target, progress, basis, conversion) { SeenFree = sink.SeenFree }
            );
    }

    private sealed class Staging(TableSink sink, Attempt attempt) : IStaging
    {
        public string Run => attempt.Run;

        public string Folder => attempt.StagingFolder;

        public void Check(IReadOnlyList<StagedFile> files) => attempt.Name(files);

        public async Task<CommitResult> CommitAsync(JobProgress progress, StructType? basis, Conversion conversion)
        {
            await sink.NoteWiderTypesAsync(conversion);
            return await sink.CommitAsync(attempt, progress, basis, conversion);
        }

        public ValueTask DisposeAsync() => attempt.DisposeAsync();
    }
}
