using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Storage;
using Gluelet.Transforms.Relational;

namespace Gluelet.Jobs.Relational;

/// <summary>
/// The range of keys that one run converts with. A retry of a group takes the same, and aborts the earlier runs before
/// it commits. So at most one commit has a slot, whatever becomes of the bookmark.
/// </summary>
internal sealed class KeySlot
{
    /// <summary>A group that is retried after so many others gets new keys.</summary>
    private const int MaxReservations = 64;
    private const int MaxRuns = 8;

    private readonly TableState _state;
    private readonly string[] _earlier;

    private KeySlot(TableState state, Family family, string run)
    {
        Reservation own = family.Reservations.First(each => each.Runs.Contains(run));
        (_state, Family, KeyBase) = (state, family, own.Slot * ChildPlan.KeysPerSlot);
        _earlier = [.. own.Runs.TakeWhile(other => other != run)];
    }

    /// <summary>As of the reservation.</summary>
    public Family Family { get; }

    public long KeyBase { get; }

    public static async Task<KeySlot> ReserveAsync(TableState state, string job, IEnumerable<Split> splits, string run)
    {
        string group = StateFile.Digest(string.Join('\n', splits.Select(split => split.Id).Prepend(job)));
        return new(state, await Family.UpdateAsync(state, JoinAsync), run);

        async Task<Family> JoinAsync(Family family)
        {
            if (family.Reservations.Any(each => each.Runs.Contains(run)))
                return family;
            Reservation? tried = family.Reservations.FirstOrDefault(each => each.Group == group);
            IReadOnlyList<string> runs = tried?.Runs ?? [];
            RunRecord?[] records = await Concurrently.MapAsync(runs, state.ReadRecordAsync);
            string[] open = [.. runs.Where((_, at) => records[at] is null)];
            bool isReused =
                tried is not null && open.Length < MaxRuns && !records.Any(record => record is CommitRecord);
            return family with
            {
                NextSlot = family.NextSlot + (isReused ? 0 : 1),
                Reservations =
                [
                    .. family.Reservations.Where(each => each.Group != group).TakeLast(MaxReservations - 1),
                    isReused ? tried! with { Runs = [.. open, run] } : new(group, family.NextSlot, [run]),
                ],
            };
        }
    }

    /// <summary>False if an earlier run has committed these keys.</summary>
    public async Task<bool> TryTakeAsync() =>
        !(await Concurrently.MapAsync(_earlier, _state.AbortAsync)).Any(record => record is CommitRecord);
}
