using Gluelet.Catalogs;
using Gluelet.Execution;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Jobs;

/// <summary>What a run may use.</summary>
/// <param name="Store">Serves both local paths and S3.</param>
internal sealed record JobEnvironment(IObjectStore Store, Func<Target, ICatalog> CatalogOf, MemoryBudget Budget)
{
    public TimeProvider Clock { get; init; } = TimeProvider.System;
}
