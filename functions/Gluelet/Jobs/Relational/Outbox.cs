using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Storage;

namespace Gluelet.Jobs.Relational;

/// <summary>Where the children's rows wait, from before their parent's commit until they are delivered.</summary>
internal sealed class Outbox(TableState state)
{
    private const string AppendEnding = ".append.json",
        OverwriteEnding = ".overwrite.json";

    /// <summary>A run that has written nothing here for this long, and has no record, is aborted.</summary>
    private static readonly TimeSpan s_abandonedAge = TimeSpan.FromHours(1);

    private string Root => $"{state.Root}outbox/";

    public string FolderOf(string run) => $"{Root}{run}/";

    public async Task PostAsync(Parcel parcel)
    {
        await state.Store.FlushAsync([
            .. parcel.Children.SelectMany(child => child.Files).Select(name => FolderOf(parcel.Run) + name),
        ]);
        await state.TryWriteAsync(PathOf(parcel.Run, parcel.Replaces), parcel.ToJson());
    }

    public async Task<bool> HoldsAsync(Parcel parcel) =>
        await state.Store.StatAsync(PathOf(parcel.Run, parcel.Replaces), state.Cancel) is not null;

    /// <summary>The parcel goes first, so that one which is there has all its files.</summary>
    public async Task RemoveAsync(string run, bool replaces)
    {
        await state.DeleteAsync([PathOf(run, replaces)]);
        await state.DeleteAsync(await state.ListPathsAsync(FolderOf(run)));
    }

    /// <summary>
    /// The committed parcels of the wanted runs, and all that must be delivered before them, in order. It clears away
    /// what aborted runs have left.
    /// </summary>
    /// <param name="isWanted">Gets a run, and the time at which it last wrote here.</param>
    public async Task<List<Parcel>> ListAsync(Func<string, DateTimeOffset, bool> isWanted)
    {
        List<IGrouping<string, StoredObject>> runs = await ListRunsAsync();
        List<Parcel> wanted = await ReadAsync(runs.FindAll(run => isWanted(run.Key, run.Max(file => file.Modified))));
        if (wanted.Count == 0)
            return wanted;

        // What was committed before these has its parcel by now, though it may have had none at the first look.
        runs = await ListRunsAsync();
        if (!runs.Exists(Replaces))
            return wanted.FindAll(parcel => !parcel.Replaces);
        long last = wanted.Max(parcel => parcel.Rank);
        return [.. (await ReadAsync(runs)).Where(parcel => parcel.Rank <= last).OrderBy(parcel => parcel.Rank)];
    }

    private static bool Replaces(IEnumerable<StoredObject> run) =>
        run.Any(file => file.Path.EndsWith(OverwriteEnding, StringComparison.Ordinal));

    private string PathOf(string run, bool replaces) => Root + run + (replaces ? OverwriteEnding : AppendEnding);

    private async Task<List<IGrouping<string, StoredObject>>> ListRunsAsync() =>
        [
            .. (await state.List(Root, recurse: true).ToListAsync(state.Cancel))
                .GroupBy(file => file.Path[Root.Length..].Split('/', '.')[0])
                .Where(run => RunId.IsValid(run.Key)),
        ];

    private async Task<List<Parcel>> ReadAsync(List<IGrouping<string, StoredObject>> runs) =>
        [.. (await Concurrently.MapAsync(runs, ReadAsync)).OfType<Parcel>()];

    private async Task<Parcel?> ReadAsync(IGrouping<string, StoredObject> files)
    {
        string run = files.Key;
        RunRecord? record = await state.ReadRecordAsync(run);
        if (record is null && state.Now < files.Max(file => file.Modified) + s_abandonedAge)
            return null;

        // A commit that is finished can no longer be called off.
        if (
            (record ?? await state.AbortAsync(run)) is CommitRecord
            && await new RunResolver(state).ResolveAsync(run, waits: false)
        )
        {
            foreach (bool replaces in (bool[])[false, true])
            {
                if (await state.ReadAsync(PathOf(run, replaces)) is StateFile file)
                    return file.As(json => Parcel.Read(run, replaces, json));
            }
        }
        await state.DeleteAsync([.. files.Select(file => file.Path)]);
        return null;
    }
}
