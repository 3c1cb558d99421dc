using Gluelet.Commits;
using Gluelet.Sources;
using Gluelet.Sources.Files;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Jobs.Watching;

/// <summary>
/// Follows a job's source. The bookmark decides what is new; what is remembered here only spares asking it, so an idle
/// poll is one listing of the source.
/// </summary>
internal sealed class Watcher
{
    /// <summary>
    /// From this many new objects on, listing the bookmark is likely cheaper than asking it about each.
    /// </summary>
    private const int ManyObjects = 1000;

    private readonly Job _job;
    private readonly JobEnvironment _environment;
    private readonly IConverter _converter;
    private readonly SettledFiles _settled;
    private readonly HashSet<string> _awaitedPaths = [];

    /// <summary>By path, the version that was last read, found in the bookmark, or reported as bad.</summary>
    private Dictionary<string, Split> _done = [];
    private Dictionary<string, string>? _readBeforeStart;
    private bool _needsRepair = true;

    /// <exception cref="InvalidJobException">The job keeps no checkpoint.</exception>
    public Watcher(Job job, JobEnvironment environment, TimeSpan settleTime, IConverter converter)
    {
        job.RequireCheckpoint("watch");
        (_job, _environment, _converter, _settled) = (job, environment, converter, new(settleTime, environment.Clock));
    }

    /// <summary>
    /// Reads what has become ready. Null if there was nothing. After an exception, the next call takes up the same
    /// objects.
    /// </summary>
    /// <param name="warn">Gets what should not wait for the result.</param>
    public async Task<RunResult?> PollAsync(Action<string> warn, CancellationToken cancel)
    {
        List<Split> listed;
        try
        {
            listed = await ListAsync(warn, cancel);
        }
        catch (InvalidJobException absent) when (absent.IsAbsentSource)
        {
            if (_awaitedPaths.Add(absent.Message))
                warn($"{absent.Message}. Waiting for it");
            return null;
        }
        List<Split> ready = _settled.Ready(
            listed.FindAll(source => _done.GetValueOrDefault(source.Path)?.Version != source.Version)
        );
        if (_done.Count > 2 * listed.Count)
            _done = listed
                .Where(source => _done.ContainsKey(source.Path))
                .ToDictionary(source => source.Path, source => _done[source.Path]);
        if (ready.Count == 0)
            return null;

        await WarnOfChangesAsync(listed, ready, warn, cancel);
        RunResult result = await ReadAsync(ready, cancel);
        foreach (Split source in ready.Except(result.Deferred))
            _done[source.Path] = source;
        return result;
    }

    private async Task<List<Split>> ListAsync(Action<string> warn, CancellationToken cancel)
    {
        await _job.Source.Input.PrepareAsync(_environment, cancel);
        ISource input = _job.Source.Input;
        if (input is FileSource { Objects: SourceSelection paths } files)
        {
            foreach (
                SourceSelectionPath path in paths.Paths.Where(path => path.IsMissing && _awaitedPaths.Add($"{path}"))
            )
                warn($"the source {path} does not exist. Waiting for it");
            input = files with { Objects = paths with { IgnoresMissingPaths = true } };
        }

        return
        [
            .. (await input.ListAsync(_environment.Store, cancel)).Where(source =>
                !source.IsEmpty && !SettledFiles.IsTemporary(source.Path)
            ),
        ];
    }

    private async Task WarnOfChangesAsync(
        List<Split> listed,
        List<Split> ready,
        Action<string> warn,
        CancellationToken cancel
    )
    {
        TableState state = (await _environment.OpenAsync(_job.Target, cancel, StateAccess.Read)).State;
        _readBeforeStart ??= await FindEarlierVersionsAsync(state, listed);
        foreach (Split source in ready)
        {
            string? earlier = _done.GetValueOrDefault(source.Path)?.Id
                ?? _readBeforeStart.GetValueOrDefault(source.Path);
            if (
                earlier is not null
                && await state.ReadClaimAsync(_job.Name, earlier) is not null
                && await state.ReadClaimAsync(_job.Name, source.Id) is null
            )
                warn($"{ChangedObjects.Warning(source.Path)}; or raise --settle");

            _done.Remove(source.Path);
            _readBeforeStart.Remove(source.Path);
        }
    }

    /// <summary>
    /// By path, the id of another version that a commit took. Only the commits tell, and on S3 reading them all would
    /// cost a request each.
    /// </summary>
    private async Task<Dictionary<string, string>> FindEarlierVersionsAsync(TableState state, List<Split> listed)
    {
        Dictionary<string, string> current = listed.ToDictionary(source => source.Path, source => source.Id),
            earlier = [];
        foreach (string path in StorePath.IsS3(state.Folder) ? [] : await state.ListPathsAsync(state.RecordFolder))
        {
            if (
                await state.ReadRecordAsync(StorePath.NameOf(path)) is not CommitRecord record
                || record.Job != _job.Name
            )
                continue;
            foreach (
                RecordedSource source in record.Progress.Sources.Where(source =>
                    current.GetValueOrDefault(source.Path, source.Id) != source.Id
                )
            )
                earlier[source.Path] = source.Id;
        }

        return earlier;
    }

    private async Task<RunResult> ReadAsync(List<Split> ready, CancellationToken cancel)
    {
        // With only these objects as its source, a run cannot go on to a newer version, which may be half written.
        ISource input = _job.Source.Input;
        if (input.Objects is not null)
            input = new FileSource(new GivenObjects([.. ready.Cast<StoredObject>()]), input.Format);
        Job job = _job with { Source = _job.Source with { Input = input } };
        JobRunner runner = new(job, _environment, _converter);
        bool runsWhole = _needsRepair || ready.Count >= ManyObjects || job.Source.IsBounded;
        _needsRepair = true;
        RunResult result = runsWhole
            ? await runner.RunAsync(null, cancel)
            : await runner.IngestAsync(ready, null, cancel);
        _needsRepair = false;
        return result;
    }
}
