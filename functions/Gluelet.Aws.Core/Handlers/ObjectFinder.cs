using Gluelet.Aws.Events;
using Gluelet.Execution;
using Gluelet.Storage;

namespace Gluelet.Aws.Handlers;

/// <param name="IsWhole">False if an object could not be looked up. The report says why.</param>
internal sealed record FoundObjects(IReadOnlyList<StoredObject> Objects, bool IsWhole);

/// <summary>Turns notices into objects. It asks the store only for what an event leaves open.</summary>
internal sealed class ObjectFinder(HostedJobs jobs)
{
    /// <summary>Leaves out, with a warning, the objects that no job covers and those that are gone.</summary>
    public async Task<FoundObjects> FindAsync(IReadOnlyList<ObjectNotice> notices, HandlerContext context)
    {
        StoredObject[]?[] found = await Concurrently.MapAsync(notices, notice => TryFindAsync(notice, context));
        return new([.. found.SelectMany(objects => objects ?? [])], IsWhole: !found.Contains(null));
    }

    private async Task<StoredObject[]?> TryFindAsync(ObjectNotice notice, HandlerContext context)
    {
        try
        {
            return await FindAsync(jobs.TrustsEvents ? notice : notice with { ETag = null, VersionId = null }, context);
        }
        catch (GlueletException fault)
        {
            context.Report.AddError(null, fault);
            context.Report.AddFailed([notice.At(notice.Paths[0])]);
            return null;
        }
    }

    private async Task<StoredObject[]> FindAsync(ObjectNotice notice, HandlerContext context)
    {
        // The function may have no right to look at a path that no job reads.
        string[] paths = [.. notice.Paths.Where(path => JobsOf(path).Any())];
        if (paths.Length == 0)
        {
            context.Report.AddWarning($"{Printable.Escape(notice.Paths[0])} belongs to no job's source");
            return [];
        }

        if (
            notice is { Paths: [string only], ETag: not null, Size: not null }
            && !JobsOf(only).Any(job => job.NeedsMoreThanEvents)
        )
            return [notice.At(only)];
        foreach (string path in paths)
        {
            if (
                await jobs.Environment.Store.StatAsync(path, context.Cancel) is StoredObject found
                && (notice.ETag ?? found.Version) == found.Version
            )
                return [found with { VersionId = notice.VersionId }];
        }

        // A versioned bucket still holds what was replaced. A version exists under one reading of the key at most, and
        // the other is passed over as gone.
        if (notice is { VersionId: not null, ETag: not null, Size: not null })
            return [.. paths.Select(notice.At)];
        context.Report.AddWarning($"{Printable.Escape(paths[0])} does not exist, or was replaced since its event");
        return [];
    }

    private IEnumerable<HostedJob> JobsOf(string path) => jobs.All.Where(job => job.MayCover(path));
}
