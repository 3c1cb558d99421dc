using Gluelet.Catalogs;
using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Formats.Folders;
using Gluelet.Formats.Parquet;
using Gluelet.Formats.Typed;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Sources.Table;

/// <summary>
/// A table that has a log: the live files of one version, with the log's columns and partition values. A file appears
/// before its commit, or without one, so its event means nothing.
/// </summary>
internal sealed class SnapshotSource(ILoggedTableFormat format, string folder) : ISource, ISourceFormat
{
    private static readonly ParquetSource s_parquet = new(TypedOptions.OfTable);

    private JobEnvironment? _environment;
    private StructType? _schema;
    private StructType _keys = StructType.Empty;

    public string Folder => folder;

    /// <summary>Null for the latest.</summary>
    public long? Version { get; init; }

    /// <summary>Whether a bookmark passes over the versions that change or delete rows.</summary>
    public bool SkipsChanges { get; init; }

    /// <summary>Conditions on the partition keys.</summary>
    public IReadOnlyList<string> Predicates { get; init; } = [];

    /// <summary>As of the last listing.</summary>
    public StructType Schema =>
        _schema ?? throw new InvalidOperationException("A table must be listed before it is read.");

    public ISourceFormat Format => this;

    public SourceOrigin Origin => new([folder]);

    public bool IsTable => true;

    public bool UsesModifiedTime => false;

    public bool FitsTable => false;

    public Task PrepareAsync(JobEnvironment environment, CancellationToken cancel)
    {
        _environment = environment;
        return Task.CompletedTask;
    }

    public async Task<IReadOnlyList<Split>> ListAsync(IObjectStore store, CancellationToken cancel)
    {
        ITableVersion version = await OpenAsync(cancel);
        return Wanted(await version.ListFilesAsync(version.Number));
    }

    public Task<SourcePlan> PlanAsync(PlanContext run) => VersionPlan.CreateAsync(this, run);

    /// <summary>Takes the schema that the next reads go by.</summary>
    public async Task<ITableVersion> OpenAsync(CancellationToken cancel)
    {
        JobEnvironment environment = _environment
            ?? throw new InvalidOperationException("A table must be prepared before it is listed.");
        ITableVersion version = await format.ReadVersionAsync(environment.StateOf(folder, cancel), Version)
            ?? throw new InvalidJobException(
                $"the source {Printable.Escape(folder)} is not a {format.Title} table: "
                    + $"it has no {format.MetadataFolder}. Give the table's own folder"
            )
            {
                IsAbsentSource = true,
            };
        _schema = (StructType)version.Schema.Map(field: field => field with { Spelling = null });
        _keys = PartitionValues.KeysOf(_schema, version.PartitionKeys);
        return version;
    }

    /// <summary>The files in the partitions that meet the predicates.</summary>
    public List<TableFile> Wanted(IEnumerable<TableFile> files)
    {
        try
        {
            Func<IReadOnlyList<string?>, bool>[] conditions =
            [
                .. Predicates.Select(text => PartitionPredicate.Parse(text, _keys)),
            ];
            return [.. files.Where(file => conditions.All(holds => holds(file.PartitionValues)))];
        }
        catch (FormatException wrong)
        {
            throw new InvalidJobException($"source.push_down_predicate: {wrong.Message}", wrong);
        }
    }

    public IFolderValues PartitionsOf(IEnumerable<Split> files) =>
        new LoggedValues(_keys, files.Cast<TableFile>().ToDictionary(file => file.Path));

    /// <summary>The rows get the log's types first, whatever the target has.</summary>
    public ReadResult Read(ReadRequest request, IRowSink sink)
    {
        ISourceFormat files = new TableColumnsFormat(
            s_parquet,
            Schema.Without([.. _keys.Fields.Select(key => key.Name)]),
            tellsTimestampsApart: true
        );
        ReadRequest own = request with
        {
            TableSchema = null,
            LaterTypeOf = _ => null,
            TargetNames = ColumnNames.Verbatim,
        };
        return new FolderColumnsFormat(files, PartitionsOf(request.Sources)).Read(own, sink);
    }

    private sealed class LoggedValues(StructType keys, Dictionary<string, TableFile> files) : IFolderValues
    {
        public IReadOnlyList<FolderValue> Of(string path) =>
            [.. keys.Fields.Zip(files[path].PartitionValues, (key, value) => new FolderValue(key.Name, value))];

        public DataType TypeOf(string key, ReadRequest request) => keys.Find(key)!.Type;
    }
}
