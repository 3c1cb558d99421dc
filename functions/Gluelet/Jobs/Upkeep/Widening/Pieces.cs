using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tables.Commits;
using Gluelet.Tables.State;
using Gluelet.Tables.Upkeep;

namespace Gluelet.Jobs.Upkeep.Widening;

/// <param name="Done">No two share an input.</param>
/// <param name="Left">The table's files that none of them holds.</param>
/// <param name="Stored">All that the widening folder held before the table was listed.</param>
internal sealed record Progress(List<Piece> Done, List<LiveFile> Left, List<string> Stored);

/// <summary>
/// Keeps the pieces of every widening of a table. Another run may be about to commit any of them, so one is deleted only
/// once an input is gone: a path is never used again, and a commit removes inputs after it has published their pieces.
/// </summary>
internal sealed class Pieces(TableState state, HiveFiles table, IFileMerger merger, string rescueColumn)
{
    private readonly Dictionary<string, Piece> _known = [];

    /// <summary>The pieces that this run made, by their paths.</summary>
    public HashSet<string> Own { get; } = [];

    private string Folder => state.Folder + TableState.WideningPrefix;

    public async Task<Progress> SurveyAsync(TypeChange change)
    {
        List<string> stored = await state.ListPathsAsync(Folder);
        Piece[] pieces =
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
            ).OfType<Piece>(),
        ];
        Dictionary<string, LiveFile> left = (await table.ListFilesAsync())
            .DistinctBy(file => file.Object.Path)
            .ToDictionary(file => file.Object.Path);
        await state.DeleteAsync([
            .. pieces
                .Where(piece => piece.Inputs.Any(input => !left.ContainsKey(input.Path)))
                .SelectMany(piece => piece.Files.Select(file => file.Path).Append(piece.Path)),
        ]);

        HashSet<string> present = [.. stored];
        List<Piece> done = [];
        foreach (
            Piece piece in pieces.Where(piece =>
                piece.Change == KeyOf(change) && piece.Files.All(file => present.Contains(file.Path))
            )
        )
        {
            if (!piece.Inputs.All(input => left.GetValueOrDefault(input.Path)?.Object.Version == input.Version))
                continue;
            done.Add(piece);
            foreach (PieceInput input in piece.Inputs)
                left.Remove(input.Path);
        }

        return new(done, [.. left.Values], stored);
    }

    /// <summary>Rewrites files, and merges the small ones on the way. Those that another rewrite removes meanwhile are passed over.</summary>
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
        Mender mender = new(change, rescueColumn, addsRescueColumn);
        Conversion merged = await merger.MergeAsync(bin, $"{name}-", mender.Before, state.Cancel);
        if (merged.Read.Failures.Count == 0 && !mender.LacksRescueColumn)
        {
            Piece piece = new(
                $"{name}.json",
                KeyOf(change),
                [.. bin.Select(file => new PieceInput(file.Object.Path, file.Object.Version))],
                merged.Files,
                mender.Recovered,
                mender.Rescued
            );
            await state.TryWriteAsync(piece.Path, piece.ToJson(state.Folder));
            _known[piece.Path] = piece;
            Own.Add(piece.Path);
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
                $"{first.Message}. The table is unchanged. Mend or remove the file, and run this again: the work so far is kept."
            );
    }

    /// <summary>A listing that overlapped a rewrite may have both the old and the new files, which need not agree.</summary>
    private async Task<bool> AreAllThereAsync(List<LiveFile> bin)
    {
        await new Repair(state).FinishCommittedAsync();
        return (await Concurrently.MapAsync(bin, file => state.Store.StatAsync(file.Object.Path, state.Cancel))).All(
            found => found is not null
        );
    }

    private string KeyOf(TypeChange change) => $"{change.Path} {change.To} {rescueColumn}";

    private async Task<Piece?> ReadAsync(string path) =>
        _known.GetValueOrDefault(path)
        ?? (await state.ReadAsync(path))?.As(json => Piece.Read(path, state.Folder, json));
}
