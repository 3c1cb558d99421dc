using Gluelet.Catalogs;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tables.State;

namespace Gluelet.Jobs;

/// <summary>What a run may use.</summary>
/// <param name="Store">Serves both local paths and S3.</param>
internal sealed record JobEnvironment(IObjectStore Store, Func<CatalogKind, ICatalog> Catalogs, MemoryBudget Budget)
{
    public TimeProvider Clock { get; init; } = TimeProvider.System;

    public ISqlEngine? Sql { get; init; }

    public ICatalog CatalogOf(Target target) => Catalogs(CatalogKinds.For(target.Folder));

    public TableState StateOf(Target target, CancellationToken cancel) => new(target.Folder, Store, () => CatalogOf(target), Clock, cancel) { Sql = Sql, Budget = Budget };

    public Bookmark BookmarkOf(Job job, CancellationToken cancel) => new(StateOf(job.Target, cancel), job.Name);
}
