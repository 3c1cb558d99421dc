using Gluelet.Catalogs;
using Gluelet.Execution;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tables.State;

namespace Gluelet.Jobs;

/// <summary>What a run may use.</summary>
/// <param name="Store">Serves both local paths and S3.</param>
internal sealed record JobEnvironment(IObjectStore Store, Func<Target, ICatalog> CatalogOf, MemoryBudget Budget)
{
    public TimeProvider Clock { get; init; } = TimeProvider.System;

    public TableState StateOf(Target target, CancellationToken cancel) => new(target.Folder, Store, () => CatalogOf(target), Clock, cancel);

    public Bookmark BookmarkOf(Job job, CancellationToken cancel) => new(StateOf(job.Target, cancel), job.Name);
}
