using Gluelet.Catalogs;
using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Formats.Folders;
using Gluelet.Jobs;
using Gluelet.Jobs.Delta;
using Gluelet.Storage;

namespace Gluelet.Sources.Table;

/// <summary>A catalog table as a source. Its objects and its format are what the catalog said at the last <see cref="RefreshAsync"/>.</summary>
/// <param name="resolve">Applies the job's options to the table and its partitions.</param>
internal sealed class TableSource(
    TableName name,
    CatalogKind kind,
    Func<CatalogTable, List<Partition>, (ISourceSelection, ISourceFormat)> resolve
) : ISourceSelection, ISourceFormat
{
    private (ISourceSelection Objects, ISourceFormat Format)? _current;

    public DeltaSource? Delta => _current?.Format as DeltaSource;

    public bool UsesModifiedTime => _current?.Format.UsesModifiedTime ?? false;

    public bool FitsTable => Current.Format.FitsTable;

    public RecordOptions Records => Current.Format.Records;

    public IFolderValues Folders => (IFolderValues)Current.Objects;

    private (ISourceSelection Objects, ISourceFormat Format) Current =>
        _current ?? throw new InvalidOperationException("A table source must be prepared before it is read.");

    /// <exception cref="InvalidJobException">The table is missing, or is none that the job can read.</exception>
    public async Task RefreshAsync(
        JobEnvironment environment,
        CancellationToken cancel,
        Func<List<Partition>, List<Partition>>? narrow = null
    )
    {
        _current = null;
        ICatalog catalog = environment.Catalogs(kind);
        CatalogTable table = await CatalogTable.GetAsync(catalog, name, cancel)
            ?? throw new InvalidJobException(
                $"the source table {Printable.Escape(name.ToString())} is not in {(kind == CatalogKind.Glue ? "Glue" : "the local catalog")}. Check its name, and which catalog is meant"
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
        _current = resolve(table, narrow?.Invoke(partitions) ?? partitions);
    }

    public Task<IReadOnlyList<StoredObject>> ListAsync(IObjectStore store, CancellationToken cancel) =>
        Current.Objects.ListAsync(store, cancel);

    public bool Covers(StoredObject candidate) => _current?.Objects.Covers(candidate) ?? false;

    public bool MayCover(string path) => _current?.Objects.MayCover(path) ?? false;

    public bool UsesMoreThanPath => _current?.Objects.UsesMoreThanPath ?? false;

    public ReadResult Read(ReadRequest request, IRowSink sink) => Current.Format.Read(request, sink);
}
