using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Formats.Orc.Writing;
using Gluelet.Sources;
using Gluelet.Storage;

namespace Gluelet.Jobs.Relational;

/// <summary>A parcel's rows for one child. They are one split, so that the child's bookmark takes them once.</summary>
internal sealed class ParcelSource(Outbox outbox, Parcel parcel, ChildRows rows) : ISource
{
    public ISourceFormat Format => OrcTarget.ForStaging.ExactReader;

    public Task<IReadOnlyList<Split>> ListAsync(IObjectStore store, CancellationToken cancel) =>
        Task.FromResult<IReadOnlyList<Split>>([new Whole(parcel.Run)]);

    public async Task<SourcePlan> PlanAsync(PlanContext run)
    {
        await new Recovery(run.Bookmark.State).RunAsync();
        string folder = outbox.FolderOf(parcel.Run);
        StoredObject?[] files = await Concurrently.MapAsync(rows.Files, name =>
            run.Store.StatAsync(folder + name, run.Cancel)
        );
        return new Plan(run, await ListAsync(run.Store, run.Cancel), files, () => outbox.HoldsAsync(parcel));
    }

    /// <summary>Its id does not depend on where the outbox lies, so it holds in a table that was moved.</summary>
    private sealed record Whole(string Run)
        : Split($"the parent's commit {Run}", Run, Size: 1, DateTimeOffset.UnixEpoch)
    {
        public override Task<Stream> OpenAsync(IObjectStore store, long readAheadBytes, CancellationToken cancel) =>
            throw new NotSupportedException("Its files are read in its place.");
    }

    /// <param name="isWaiting">False once another run has delivered the whole parcel.</param>
    private sealed class Plan(
        PlanContext run,
        IReadOnlyList<Split> whole,
        StoredObject?[] files,
        Func<Task<bool>> isWaiting
    ) : SourcePlan
    {
        public override IReadOnlyList<Split> Splits => whole;

        /// <summary>A rewrite asks once it has seen the lock free, and commits only if nobody had it since.</summary>
        public override async Task<List<Split>> PendingAsync(List<Split> group, CancellationToken cancel)
        {
            if (await run.Bookmark.HoldsAsync(group, cancel) is [true] || !await isWaiting())
                return [];
            return files.Contains(null) ? throw new GlueletException("some of their files have been deleted") : group;
        }

        public override Load LoadOf(List<Split> group) =>
            new(group, new([new(whole[0].Id, whole[0].Path)])) { Inputs = [.. files.OfType<StoredObject>()] };

        public override void MarkCommitted(Load load, string commit) { }

        public override async Task<List<Split>> WithoutAsync(
            List<Split> group,
            IReadOnlyList<SourceFailure> failures
        ) =>
            await PendingAsync(group, run.Cancel) is []
                ? []
                : throw new GlueletException(failures[0].Cause.Message, failures[0].Cause);
    }
}
