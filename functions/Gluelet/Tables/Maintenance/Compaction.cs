using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Formats.Folders;
using Gluelet.Storage;
using Gluelet.Tables.Maintenance.Widening;
using Gluelet.Types;

namespace Gluelet.Tables.Maintenance;

/// <summary>
/// One run that merges a table's small files. It converts while others write, and commits a batch at a time.
/// </summary>
internal sealed class Compaction(Target target, ITable table, IFileMerger merger)
{
    /// <summary>The job in its commits. No real job has a slash in its name.</summary>
    public const string JobName = "gluelet/compact";

    private const int MaxPasses = 8;

    private static readonly TimeSpan s_batchTime = TimeSpan.FromSeconds(30);

    private readonly TableState _state = table.State;
    private readonly CompactionResult _result = new(target.Table?.ToString() ?? target.Folder);
    private readonly HashSet<string> _passedOver = [];

    /// <summary>The groups that are worth another pass. Null before the first, which takes all.</summary>
    private HashSet<(string, string)>? _unfinished;

    /// <summary>The path after which the files of the current window begin. Null in the first.</summary>
    private string? _after;

    /// <summary>About how many files it holds in memory at once.</summary>
    public int WindowFiles { get; init; } = 20_000;

    public long TargetBytes { get; set; } = target.Files.TargetBytes ?? FileBins.DefaultTargetBytes;

    /// <summary>A condition on the partition keys.</summary>
    public string? Where { get; set; }

    /// <summary>The jobs that must not meet merged files, which their bookmarks would take for new ones.</summary>
    public IReadOnlyList<(string Job, Func<string, bool> MayRead)> Readers { get; set; } = [];

    /// <param name="deadline">The run stops in good time before it, and commits what is ready.</param>
    public async Task<CompactionResult> RunAsync(DateTimeOffset? deadline)
    {
        using CancellationTokenSource timer = new Deadline(_state.Clock, deadline).StartTimer();
        using CancellationTokenSource merging = CancellationTokenSource.CreateLinkedTokenSource(
            timer.Token,
            _state.Cancel
        );

        await WidenAsync();
        BacklogFile backlog = await BacklogFile.ReadAsync(_state, JobName);
        string? start = _after = deadline is null ? null : backlog.Content.ListedUpTo;
        bool hasMergedAll = true;
        do
        {
            string? rest = await CompactWindowAsync(merging.Token);
            hasMergedAll &= _unfinished is { Count: 0 };
            if (!_result.IsComplete)
                break;
            _after = rest;
        } while (_after is not null && !merging.IsCancellationRequested);

        if (!_result.IsComplete && _result.FilesRemoved == 0 && _after == start)
            _result.Failures.Add(
                $"time ran out before any files of {_result.Table} were merged. Give the function more time or memory"
            );
        _result.IsComplete &= hasMergedAll && _after is null;
        await backlog.SaveAsync(new() { ListedUpTo = deadline is null ? null : _after });
        if (!merging.IsCancellationRequested)
            _result.FilesExpired = await table.ExpireAsync(target.Retention, _result.Warnings.Add);
        return _result;
    }

    /// <summary>Makes the widenings that jobs asked for, and found the table too large to make themselves.</summary>
    private async Task WidenAsync()
    {
        WantedWidenings wanted = new(target, table, merger);
        if (await wanted.ListAsync() is not [_, ..] waiting)
            return;
        IReadOnlyList<LiveFile> files = (await table.ListFilesAsync(limit: WindowFiles)).Files;
        if (Readers.FirstOrDefault(job => files.Any(file => job.MayRead(file.Object.Path))).Job is string reader)
            _result.Warnings.Add($"{_result.Table} is not widened: the job {reader} reads it with a bookmark");
        else
            await wanted.RunAsync(waiting, _result.Warnings.Add);
    }

    /// <summary>Returns the path after which the next window begins, or null if this is the last.</summary>
    private async Task<string?> CompactWindowAsync(CancellationToken merging)
    {
        _unfinished = null;
        _passedOver.Clear();
        string? rest = null;

        // Files shrink when they are merged, so what one pass writes may still be small.
        for (int pass = 0; pass < MaxPasses && _unfinished is not { Count: 0 } && _result.IsComplete; pass++)
        {
            LiveFiles seen = await ListAsync();
            rest = pass == 0 ? seen.Rest : rest;
            Queue<List<LiveFile>> bins = Plan(seen);
            while (bins.Count > 0 && _result.IsComplete)
                await RunBatchAsync(seen, bins, merging);
        }

        return rest;
    }

    private async Task<LiveFiles> ListAsync()
    {
        await new Recovery(_state).RunAsync();
        await new RunResolver(_state).AwaitRewriteAsync();
        return await table.ListFilesAsync(_after, WindowFiles);
    }

    /// <summary>Any two small files fit one bin, so in the end a group has one at most.</summary>
    private Queue<List<LiveFile>> Plan(LiveFiles seen)
    {
        Func<LiveFile, bool> isWanted = ParseWhere(seen);
        IGrouping<(string, string), LiveFile>[] groups =
        [
            .. seen
                .Files.Where(file => file.Object.Size < TargetBytes / 2 && !_passedOver.Contains(file.Object.Path))
                .GroupBy(FileBins.GroupOf)
                .Where(group =>
                    _unfinished?.Contains(group.Key) != false && group.Count() > 1 && isWanted(group.First())
                ),
        ];
        _unfinished = [];
        if (
            Readers.FirstOrDefault(job => groups.Any(group => job.MayRead(group.First().Object.Path))).Job
            is string reader
        )
        {
            _result.Warnings.Add(
                $"{_result.Table} is not compacted: the job {reader} reads it with a bookmark, "
                    + "and would add the rows of merged files again"
            );
            return [];
        }

        Queue<List<LiveFile>> bins = [];
        foreach (IGrouping<(string, string), LiveFile> group in groups)
        {
            foreach (List<LiveFile> bin in FileBins.Pack(group, TargetBytes).Where(bin => bin.Count > 1))
            {
                bins.Enqueue(bin);
                if (bin.Count < group.Count())
                    _unfinished.Add(group.Key);
            }
        }

        return bins;
    }

    private Func<LiveFile, bool> ParseWhere(LiveFiles seen)
    {
        if (Where is null)
            return _ => true;
        StructType keys = PartitionValues.KeysOf(seen.Schema, seen.PartitionKeys);
        try
        {
            Func<IReadOnlyList<string?>, bool> holds = PartitionPredicate.Parse(Where, keys);
            return file =>
                file.PartitionValues.Count >= keys.Fields.Count
                && holds([.. file.PartitionValues.Select(value => value == FolderValue.Null ? null : value)]);
        }
        catch (FormatException wrong)
        {
            throw new InvalidJobException($"--where: {wrong.Message}", wrong);
        }
    }

    private async Task RunBatchAsync(LiveFiles seen, Queue<List<LiveFile>> bins, CancellationToken merging)
    {
        await using Attempt attempt = new(_state, JobName);
        List<LiveFile> removed = [];
        List<StagedFile> added = [];
        DateTimeOffset end = _state.Now + s_batchTime;
        for (
            int number = 0;
            _result.IsComplete
                && _state.Now < end
                && bins.TryPeek(out List<LiveFile>? bin)
                && removed.Count + bin.Count <= FileBins.MaxFiles;
            number++
        )
        {
            string prefix = $"{attempt.StagingFolder}{number}-";
            if (await TryMergeAsync(seen, bins.Dequeue(), prefix, merging) is IReadOnlyList<StagedFile> merged)
            {
                removed.AddRange(bin);
                added.AddRange(merged);
            }
            else
            {
                await _state.DeleteAsync([
                    .. (await _state.ListPathsAsync(attempt.StagingFolder)).Where(path =>
                        path.StartsWith(prefix, StringComparison.Ordinal)
                    ),
                ]);
            }
        }

        if (removed.Count == 0)
            return;
        if (await new TableCommit(table, target, attempt).CompactAsync(seen, removed, added) is CommitResult.Conflicted)
        {
            _unfinished!.UnionWith(removed.Select(FileBins.GroupOf));
            return;
        }

        _result.FilesRemoved += removed.Count;
        _result.BytesRemoved += removed.Sum(file => file.Object.Size);
        _result.FilesAdded += added.Count;
        _result.BytesAdded += added.Sum(file => file.Bytes);
        _result.Rows += added.Sum(file => file.Rows);
    }

    /// <summary>Null if the files stay as they are.</summary>
    private async Task<IReadOnlyList<StagedFile>?> TryMergeAsync(
        LiveFiles seen,
        List<LiveFile> bin,
        string prefix,
        CancellationToken merging
    )
    {
        Conversion merged;
        try
        {
            merging.ThrowIfCancellationRequested();
            merged = await merger.MergeAsync(bin, seen.Schema, prefix, edit: null, merging);
        }
        catch (Exception) when (merging.IsCancellationRequested && !_state.Cancel.IsCancellationRequested)
        {
            _result.IsComplete = false;
            return null;
        }

        // A listing that overlapped a rewrite may have both the old and the new files, which need not agree.
        bool isMisfit =
            merged.Read.Failures.Count == 0
            && seen.Schema is not null
            && SchemaGrowth.Append(seen.Schema, merged.Read.Schema) is null;
        if (merged.Read.Failures.Count > 0 || isMisfit)
        {
            _unfinished!.Add(FileBins.GroupOf(bin[0]));
            if (
                merged.Read.Failures.All(failure => failure.Cause is not ObjectChangedException)
                && await IsCurrentAsync(seen, bin)
            )
                PassOver(bin, merged.Read.Failures);
            return null;
        }

        // Under maxRecordsPerFile there may be nothing to gain.
        if (merged.Files.Count < bin.Count)
            return merged.Files;
        _passedOver.UnionWith(bin.Select(file => file.Object.Path));
        return null;
    }

    private async Task<bool> IsCurrentAsync(LiveFiles seen, List<LiveFile> bin)
    {
        LiveFiles now = await ListAsync();
        return Equals(now.Schema, seen.Schema)
            && !bin.Select(file => file.Object.Path).Except(now.Files.Select(file => file.Object.Path)).Any();
    }

    private void PassOver(List<LiveFile> bin, IReadOnlyList<SourceFailure> failures)
    {
        _passedOver.UnionWith(
            failures.Count > 0 ? failures.Select(failure => failure.Source.Path) : bin.Select(file => file.Object.Path)
        );
        _result.Failures.AddRange(
            failures.Count > 0
                ? failures.Select(failure => $"{failure.Message}. The file stays as it is")
                :
                [
                    $"files in {Printable.Escape(target.Folder + bin[0].Folder)} have other types than the "
                        + "table, so they stay as they are",
                ]
        );
    }
}
