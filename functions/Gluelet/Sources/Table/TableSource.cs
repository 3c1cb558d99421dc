using Gluelet.Catalogs;
using Gluelet.Formats;
using Gluelet.Sources.Files;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Sources.Table;

/// <summary>
/// A catalog table as a source. It stands for whatever source the catalog described when it was last prepared.
/// </summary>
/// <param name="resolve">Applies the job's options to the table and its partitions.</param>
internal sealed class TableSource(
    TableName name,
    CatalogKind kind,
    Func<CatalogTable, List<Partition>, ISource> resolve
) : ISource
{
    private ISource? _current;

    public ISource Current =>
        _current ?? throw new InvalidOperationException("A table source must be prepared before it is read.");

    public ISourceFormat Format => Current.Format;

    public ISourceSelection? Objects => _current?.Objects;

    public SourceOrigin Origin => new([]) { Table = name, Catalog = kind };

    public bool IsTable => true;

    public Task PrepareAsync(JobEnvironment environment, CancellationToken cancel) =>
        PrepareAsync(environment, narrow: all => all, cancel);

    /// <exception cref="InvalidJobException">The table is missing, or is none that the job can read.</exception>
    public async Task PrepareAsync(
        JobEnvironment environment,
        Func<List<Partition>, List<Partition>> narrow,
        CancellationToken cancel
    )
    {
        _current = null;
        ICatalog catalog = environment.Catalogs(kind);
        CatalogTable table = await CatalogTable.GetAsync(catalog, name, cancel)
            ?? throw new InvalidJobException(
                $"the source table {Printable.Escape(name.ToString())} is not in "
                    + $"{(kind == CatalogKind.Glue ? "Glue" : "the local catalog")}. "
                    + "Check its name, and which catalog is meant"
            )
            {
                IsAbsentSource = true,
            };
        List<Partition> partitions = !table.PartitionKeys.Any()
            ? []
            : await catalog
                .ListPartitionsAsync(name, cancel)
                .Select(partition =>
                {
                    string[] values = partition.TextsAt("Values");
                    bool isAlike =
                        (CatalogTable.SerDeOf(partition) ?? CatalogTable.SerDeOf(table.Json))
                            == CatalogTable.SerDeOf(table.Json)
                        && values.Length == table.PartitionKeys.Count();
                    return new Partition(values, isAlike ? CatalogTable.FolderOf(partition) ?? "" : "");
                })
                .ToListAsync(cancel);
        ISource source = resolve(table, narrow(partitions));
        await source.PrepareAsync(environment, cancel);
        _current = source;
    }

    public Task<IReadOnlyList<Split>> ListAsync(IObjectStore store, CancellationToken cancel) =>
        Current.ListAsync(store, cancel);

    public Task<SourcePlan> PlanAsync(PlanContext run) => Current.PlanAsync(run);
}
