using Gluelet.Formats;
using Gluelet.Storage;

namespace Gluelet.Sources.Files;

/// <summary>Stored objects in a file format.</summary>
internal sealed record FileSource(ISourceSelection Objects, ISourceFormat Format) : ISource
{
    public SourceOrigin Origin =>
        new(Objects is SourceSelection selection ? [.. selection.Paths.Select(path => path.Root)] : []);

    public async Task<IReadOnlyList<Split>> ListAsync(IObjectStore store, CancellationToken cancel) =>
        await Objects.ListAsync(store, after: null, cancel).ToListAsync(cancel);

    /// <summary>
    /// Given objects are only a part of the source, so they must not be taken for all of it in a summary.
    /// </summary>
    public async Task<SourcePlan> PlanAsync(PlanContext run) =>
        run.Appends && Objects is not GivenObjects
            ? await ListingPlan.CreateAsync(run, Objects)
            : await new SplitPlan(run).WithListingAsync(await ListAsync(run.Store, run.Cancel));
}
