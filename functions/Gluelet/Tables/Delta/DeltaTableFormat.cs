using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Options;
using Gluelet.Tables.Delta.Log;
using Gluelet.Tables.Maintenance;
using Gluelet.Types;

namespace Gluelet.Tables.Delta;

/// <summary>Delta Lake: a table is what its log says.</summary>
internal sealed class DeltaTableFormat : ILoggedTableFormat
{
    public const string FormatName = "delta";

    private static readonly ColumnNames s_names = ColumnNames.Without(" ,;{}()\n\t=");

    private static readonly OptionGroup s_declared = new OptionGroup()
        .Checking(group => AlwaysOn(group, "mergeSchema"))
        .Checking(group => AlwaysOn(group, "overwriteSchema"));
    private static readonly Option<TimeSpan?> s_retention = s_declared.Parsed<TimeSpan?>(
        "deletedFileRetentionDuration",
        text => Retention.Parse(text)
    );

    public OptionGroup TargetOptions => s_declared;

    public string Name => FormatName;

    public string Title => "Delta";

    public string MetadataFolder => DeltaLog.FolderName;

    /// <summary>Delta's own default.</summary>
    public int StatisticsColumns => 32;

    /// <summary>Without column mapping, Delta forbids some characters in a name.</summary>
    public ColumnNames NamesFor(TableLayout layout) => layout.Name is null ? s_names : ColumnNames.Catalog;

    public bool TellsTimestampsApart(TableLayout layout) => true;

    public StorageFormat StorageOf(StorageFormat files) => DeltaCatalog.StorageOf(files.Compression);

    public string? FolderOf(CatalogTable entry) => DeltaCatalog.FolderOf(entry);

    public bool Describes(CatalogTable entry) => DeltaCatalog.IsDelta(entry);

    public JsonObject EntryFor(TableName name, string folder, StructType schema) =>
        DeltaCatalog.InputFor(table: null, name, folder, schema, isManaged: false);

    public bool Owns(JsonObject stateDocument) =>
        stateDocument[DeltaChange.Member] is not null || stateDocument.ContainsKey(DeltaSnapshot.VersionMember);

    public Task<TableState> LocateAsync(TableState state, StateAccess access) =>
        new StateLocator(state).LocateAsync(
            async located => (await new DeltaLog(located).ReadHeadAsync()).TableId,
            access
        );

    public ITable Open(TableState state, TableLayout layout) => new DeltaTable(state, layout);

    public IRecordedChange ReadChange(JsonObject record, string folder) => new DeltaChange(record, folder);

    public Target Configure(Target target, OptionSet options)
    {
        if (target.Files.Bucketing is not null)
            throw options.Wrong(
                FileRulesOptions.BucketsOption,
                "Delta Lake has no buckets. Use repartition, or the format parquet"
            );
        return target with { Retention = options.Get(s_retention) };
    }

    public async Task<ITableVersion?> ReadVersionAsync(TableState state, long? version)
    {
        DeltaLog log = new(state);
        DeltaHead head = version is null ? await log.ReadHeadAsync() : await log.FindHeadAsync(version);
        if (!head.Exists)
            return null;
        DeltaProtocol.RequireReadable(state.Folder, head);
        return new DeltaVersion(state, head);
    }

    /// <summary>Spark scripts ask for what Gluelet always does.</summary>
    private static Option<bool> AlwaysOn(OptionGroup group, string name)
    {
        const string Refusal = "Gluelet always does this. To keep the table's columns, set schemaEvolutionMode";
        return group.Value(name, value => OptionValue.Flag(value) ? true : throw new FormatException(Refusal), true);
    }
}
