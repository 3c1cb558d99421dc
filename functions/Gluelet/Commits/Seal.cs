using System.Text.Json.Nodes;
using Gluelet.Storage;

namespace Gluelet.Commits;

/// <summary>
/// Tells a bookmark that is empty from one that is lost. A job's seal says that the state was whole when the job met
/// it. It names the oldest record of that time, because clean-ups that go by age take that one first.
/// </summary>
/// <param name="Witness">The run of that record. Null if there was none.</param>
/// <param name="Epoch">Changes when the bookmark is reset, which makes void all that was derived from it.</param>
internal sealed record Seal(string? Witness, string? Epoch)
{
    public static Seal Read(JsonObject json) =>
        new(json.TextAt("witness") is string run && RunId.IsValid(run) ? run : null, json.TextAt("epoch"));

    public JsonObject ToJson() => new() { ["witness"] = Witness, ["epoch"] = Epoch };
}

/// <param name="Loss">What shows that state has been deleted. Null if nothing does.</param>
internal sealed record SealVerdict(string? Epoch, string? Loss);

internal sealed class SealFile(TableState state, string job)
{
    /// <summary>One page of a listing.</summary>
    private const int SampledFiles = 999;

    private string Path => state.SealPath(job);

    /// <summary>Whether a state that is found whole gets a seal, which spares the next run the search.</summary>
    public bool MaySeal { get; init; }

    /// <summary>False spares a request, and then notices only that the seal itself is gone.</summary>
    public bool ChecksWitness { get; init; } = true;

    public async Task<SealVerdict> CheckAsync()
    {
        if ((await state.ReadAsync(Path))?.As(Seal.Read) is Seal seal)
        {
            // A seal that lies apart from the state says nothing by being there.
            bool isEnough =
                seal.Witness is null || (!ChecksWitness && Path.StartsWith(state.Root, StringComparison.Ordinal));
            bool isWhole =
                isEnough || await state.Store.StatAsync(state.RecordPath(seal.Witness!), state.Cancel) is not null;
            return new(seal.Epoch, isWhole ? null : $"{state.RecordPath(seal.Witness!)} has been deleted");
        }

        string? loss = await (state.SearchForLoss ?? SearchForLossAsync)();
        if (loss is null && MaySeal && await FindOldestRunAsync() is string witness)
            await state.TryWriteAsync(Path, new Seal(witness, Epoch: null).ToJson());
        return new(Epoch: null, loss);
    }

    /// <summary>Declares the state whole as it is now.</summary>
    public async Task RenewAsync()
    {
        Seal seal = new(await FindOldestRunAsync(), Epoch: RunId.New(state.Now));
        Document? stored;
        do
        {
            stored = await state.Store.ReadAsync(Path, state.Cancel);
        } while (!await state.TryWriteAsync(Path, seal.ToJson(), stored?.Version));
    }

    private async Task<string?> FindOldestRunAsync() =>
        await state
            .List(state.RecordFolder)
            .Select(record => StorePath.NameOf(record.Path))
            .FirstOrDefaultAsync(RunId.IsValid, state.Cancel);

    /// <summary>A data file is published after its run's record, and an append's record after its claims.</summary>
    private async Task<string?> SearchForLossAsync()
    {
        List<StoredObject> files = await state.ListData(state.Folder).Take(SampledFiles).ToListAsync(state.Cancel);
        if (files.Select(file => RunId.OfFile(file.Path)).Min(StringComparer.Ordinal) is not string run)
            return null;
        RunRecord? record = await state.ReadRecordAsync(run);
        if (record is null)
            return $"the table has files of the commit {run}, which {state.Root} knows nothing of";
        if (
            record is not CommitRecord { Change.IsRewrite: false, Progress.Sources: [RecordedSource source, ..] } commit
            || commit.Job != job
        )
            return null;
        return await state.ReadClaimAsync(job, source.Id) is null
            ? $"{state.ClaimFolder(job)} lacks {source.Path}, which the table holds"
            : null;
    }
}
