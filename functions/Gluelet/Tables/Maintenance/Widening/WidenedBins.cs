using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Storage;

namespace Gluelet.Tables.Maintenance.Widening;

/// <param name="Done">No two share an input.</param>
/// <param name="Left">The table's files that none of them holds.</param>
/// <param name="Stored">All that the widening folder held before the table was listed.</param>
internal sealed record WideningProgress(List<WidenedBin> Done, List<LiveFile> Left, List<string> Stored);

/// <summary>
/// Keeps the bins of every widening of a table. Another run may be about to commit any of them, so one is deleted only
/// once an input is gone: a path is never used again, and a commit removes inputs after it has published their bins.
/// </summary>
internal sealed class WidenedBins(TableState state, ITable table, IFileMerger merger, RescueColumn rescueColumn)
{
    private readonly Dictionary<string, WidenedBin> _known = [];

    /// <summary>The bins that this run made, by their paths.</summary>
    public HashSet<string> Own { get; } = [];

    private string Folder => state.Folder + TableState.WideningPrefix;

    public async Task<WideningProgress> ReadProgressAsync(TypeChange change)
    {
        List<string> stored = await state.ListPathsAsync(Folder);
        WidenedBin[] bins =
        [
            .. (
                await Concurrently.MapAsync(
                    [
                        .. stored
                            .Where(path => path.EndsWith(".json", StringComparison.Ordinal))
                            .Order(StringComparer.Ordinal),
                    ],
                    ReadAsync
                )
            ).OfType<WidenedBin>(),
        ];
        Dictionary<string, LiveFile> left = (await table.ListFilesAsync())
            .Files.DistinctBy(file => file.Object.Path)
            .ToDictionary(file => file.Object.Path);
        await state.DeleteAsync([
            .. bins.Where(widened => widened.Inputs.Any(input => !left.ContainsKey(input.Path)))
                .SelectMany(widened => widened.Files.Select(file => file.Path).Append(widened.Path)),
        ]);

        HashSet<string> present = [.. stored];
        List<WidenedBin> done = [];
        foreach (
            WidenedBin widened in bins.Where(widened =>
                widened.Change == KeyOf(change) && widened.Files.All(file => present.Contains(file.Path))
            )
        )
        {
            if (!widened.Inputs.All(input => left.GetValueOrDefault(input.Path)?.Object.Version == input.Version))
                continue;
            done.Add(widened);
            foreach (BinInput input in widened.Inputs)
                left.Remove(input.Path);
        }

        return new(done, [.. left.Values], stored);
    }

    /// <summary>
    /// Rewrites files, and merges the small ones on the way. Those that another rewrite removes meanwhile are passed
    /// over.
    /// </summary>
    public async Task MakeAsync(TypeChange change, IEnumerable<LiveFile> files, long targetBytes)
    {
        foreach (
            List<LiveFile> bin in files.GroupBy(FileBins.GroupOf).SelectMany(group => FileBins.Pack(group, targetBytes))
        )
            await MakeAsync(change, bin, addsRescueColumn: false);
    }

    private async Task MakeAsync(TypeChange change, List<LiveFile> bin, bool addsRescueColumn)
    {
        string name = Folder + RunId.New(state.Now);
        ColumnRetyper retyper = new(change, rescueColumn, addsRescueColumn);
        Conversion merged = await merger.MergeAsync(bin, tableSchema: null, $"{name}-", retyper.Before, state.Cancel);
        if (merged.Read.Failures.Count == 0 && !retyper.LacksRescueColumn)
        {
            WidenedBin widened = new(
                $"{name}.json",
                KeyOf(change),
                [.. bin.Select(file => new BinInput(file.Object.Path, file.Object.Version))],
                merged.Files,
                retyper.Recovered,
                retyper.Rescued
            );
            await state.TryWriteAsync(widened.Path, widened.ToJson(state.Folder));
            _known[widened.Path] = widened;
            Own.Add(widened.Path);
            return;
        }

        await state.DeleteAsync([
            .. (await state.ListPathsAsync(Folder)).Where(path => path.StartsWith(name, StringComparison.Ordinal)),
        ]);
        if (merged.Read.Failures is not [SourceFailure first, ..])
            await MakeAsync(change, bin, addsRescueColumn: true);
        else if (
            merged.Read.Failures.All(failure => failure.Cause is not ObjectChangedException)
            && await AreAllThereAsync(bin)
        )
            throw new GlueletException(
                $"{first.Message}. The table is unchanged. "
                    + "Mend or remove the file, and run this again: the work so far is kept."
            );
    }

    /// <summary>
    /// A listing that overlapped a rewrite may have both the old and the new files, which need not agree.
    /// </summary>
    private async Task<bool> AreAllThereAsync(List<LiveFile> bin)
    {
        await new Recovery(state).FinishCommittedAsync();
        return (await Concurrently.MapAsync(bin, file => state.Store.StatAsync(file.Object.Path, state.Cancel))).All(
            found => found is not null
        );
    }

    private string KeyOf(TypeChange change) =>
        $"{change.Path} {change.To} {rescueColumn.Name} {rescueColumn.Locale?.Tag}".TrimEnd();

    private async Task<WidenedBin?> ReadAsync(string path) =>
        _known.GetValueOrDefault(path)
        ?? (await state.ReadAsync(path))?.As(json => WidenedBin.Read(path, state.Folder, json));
}
