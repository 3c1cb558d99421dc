using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Storage;

namespace Gluelet.Tables;

/// <summary>What a run may use.</summary>
/// <param name="Store">Serves both local paths and S3.</param>
internal sealed record JobEnvironment(IObjectStore Store, Func<CatalogKind, ICatalog> Catalogs, MemoryBudget Budget)
{
    public TimeProvider Clock { get; init; } = TimeProvider.System;

    /// <summary>
    /// The catalog of a job that names tables alone, where its paths cannot tell. A function has no local catalog.
    /// </summary>
    public CatalogKind? UsualCatalog { get; init; }

    /// <summary>Where the C# API looks for a table, in this order.</summary>
    public IReadOnlyList<CatalogKind> SearchedCatalogs { get; init; } = [CatalogKind.Local];

    public ISqlEngine? Sql { get; init; }

    public IDatabaseTargets? Databases { get; init; }

    public ISecrets? Secrets { get; init; }

    /// <summary>The values of <c>${NAME}</c> in job files. Null for one that is not set.</summary>
    public Func<string, string?> Variables { get; init; } = Environment.GetEnvironmentVariable;

    /// <summary>Whether jobs are only being checked, so that reading one must not ask a catalog.</summary>
    public bool OnlyChecksJobs { get; init; }

    /// <inheritdoc cref="TableState.SummaryRangeSize"/>
    public int SummaryRangeSize { get; init; } = 1000;

    public async Task<ITable> OpenAsync(Target target, CancellationToken cancel, StateAccess access = StateAccess.Write)
    {
        TableState inner = StateOf(target.Folder, cancel);

        // In a run's staging folder, what a killed trial leaves is swept away.
        string trialPath = $"{inner.StagingRoot}{RunId.New(DateTimeOffset.UtcNow)}/trial";
        if (access == StateAccess.Write)
            await Store.RequireConditionalWritesAsync(trialPath, cancel);
        TableState state = await target.TableFormat.LocateAsync(inner, access);
        return target.TableFormat.Open(state, target.Layout);
    }

    /// <summary>The state below a table, which is where a Hive table keeps it.</summary>
    public TableState StateOf(string folder, CancellationToken cancel) =>
        new(folder, Store, () => Catalogs(CatalogKinds.For(folder)), Clock, cancel)
        {
            ReadChange = TableFormats.ReadChange,
            SummaryRangeSize = SummaryRangeSize,
            Sql = Sql,
            Budget = Budget,
        };
}
