using System.Collections.Concurrent;
using Gluelet.Catalogs;
using Gluelet.Columns;
using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Formats.Folders;
using Gluelet.Formats.Parquet;
using Gluelet.Sources.Table;
using Gluelet.Storage;
using Gluelet.Tables.Delta.Log;
using Gluelet.Types;

namespace Gluelet.Jobs.Delta;

/// <summary>A Delta table as a source: the live files of one version, with the log's columns and partition values.</summary>
internal sealed class DeltaSource(string folder) : ISourceSelection, ISourceFormat, IFolderValues
{
    /// <summary>A table's file never changes, so its path alone names it in a bookmark, even after the table is restored from a copy.</summary>
    private const string FileVersion = "delta";

    private static readonly ParquetSource s_parquet = new() { MaxLeafColumns = int.MaxValue };

    private readonly ConcurrentDictionary<string, FolderValue[]> _partitions = [];
    private JobEnvironment? _environment;
    private StructType? _schema;
    private Func<IReadOnlyList<string?>, bool>[] _conditions = [];
    private string[] _keys = [];

    public string Folder => folder;

    /// <summary>Null for the latest.</summary>
    public long? Version { get; init; }

    /// <summary>Whether a bookmark passes over the versions that change or delete rows.</summary>
    public bool SkipsChanges { get; init; }

    /// <summary>Conditions on the partition keys.</summary>
    public IReadOnlyList<string> Predicates { get; init; } = [];

    /// <summary>As of the last listing.</summary>
    public StructType Schema =>
        _schema ?? throw new InvalidOperationException("A Delta source must be listed before it is read.");

    public bool UsesModifiedTime => false;

    public bool FitsTable => false;

    public bool UsesMoreThanPath => false;

    private JobEnvironment Environment =>
        _environment ?? throw new InvalidOperationException("A Delta source must be prepared before it is listed.");

    public void Prepare(JobEnvironment environment) => _environment = environment;

    public TableState StateOf(CancellationToken cancel) => Environment.StateOf(folder, cancel);

    /// <summary>Takes the schema that the next reads go by.</summary>
    public async Task<DeltaHead> OpenAsync(CancellationToken cancel)
    {
        DeltaLog log = new(StateOf(cancel));
        DeltaHead head = Version is null ? await log.ReadHeadAsync() : await log.FindHeadAsync(Version);
        if (!head.Exists)
            throw new InvalidJobException(
                $"the source {Printable.Escape(folder)} is not a Delta table: it has no {DeltaLog.FolderName}. Give the table's own folder"
            )
            {
                IsAbsentSource = true,
            };
        DeltaProtocol.RequireReadable(folder, head);
        (_schema, _keys) = ((StructType)WithoutSpellings(head.Schema!), head.PartitionKeys);
        _partitions.Clear();
        try
        {
            _conditions =
            [
                .. Predicates.Select(text =>
                    PartitionPredicate.Parse(
                        text,
                        new([.. _keys.Select(key => Schema.Find(key) ?? new(key, DataType.String))])
                    )
                ),
            ];
        }
        catch (FormatException wrong)
        {
            throw new InvalidJobException($"source.push_down_predicate: {wrong.Message}", wrong);
        }

        return head;
    }

    public async Task<IReadOnlyList<StoredObject>> ListAsync(IObjectStore store, CancellationToken cancel) =>
        ObjectsOf(await DeltaReplay.LiveFilesAsync(StateOf(cancel), await OpenAsync(cancel)));

    /// <summary>Those in wanted partitions. A size of zero would have them passed over as empty.</summary>
    public List<StoredObject> ObjectsOf(IEnumerable<DeltaFile> files) =>
        [
            .. files
                .Where(file => _conditions.All(holds => holds(file.PartitionValues)))
                .Select(file =>
                {
                    _partitions[file.Path] =
                    [
                        .. _keys.Zip(file.PartitionValues, (key, value) => new FolderValue(key, value)),
                    ];
                    return new StoredObject(file.Path, FileVersion, Math.Max(file.Size, 1), file.Modified);
                }),
        ];

    /// <summary>A file appears before its commit, or without one, so its event means nothing.</summary>
    public bool Covers(StoredObject candidate) => false;

    public IReadOnlyList<FolderValue> Of(string path) => _partitions[path];

    public DataType TypeOf(string key, ReadRequest request) => Schema.Find(key)?.Type ?? DataType.String;

    /// <summary>The rows get the log's types first, whatever the target has.</summary>
    public ReadResult Read(ReadRequest request, IRowSink sink) =>
        new FolderColumnsFormat(new TableColumnsFormat(s_parquet, Schema.Without(_keys)), this).Read(
            request with
            {
                Store = new LoggedFiles(request.Store),
                TableSchema = null,
                LaterTypeOf = _ => null,
                TargetNames = ColumnNames.Verbatim,
                TellsTimestampsApart = true,
            },
            sink
        );

    private static DataType WithoutSpellings(DataType type) =>
        type switch
        {
            StructType row => new StructType([
                .. row.Fields.Select(field => new Field(field.Name, WithoutSpellings(field.Type))),
            ]),
            ArrayType array => new ArrayType(WithoutSpellings(array.Element)),
            MapType map => map with { Value = WithoutSpellings(map.Value) },
            _ => type,
        };

    private sealed class LoggedFiles(IObjectStore inner) : StoreDecorator(inner)
    {
        public override async Task<Stream> OpenAsync(
            StoredObject source,
            long readAheadBytes,
            CancellationToken cancel
        ) =>
            await base.OpenAsync(
                await StatAsync(source.Path, cancel)
                    ?? throw new BadDataException(
                        "the Delta log names it, but it has been deleted. Restore it, or read a later version of the table"
                    ),
                readAheadBytes,
                cancel
            );
    }
}
