using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Options;
using Gluelet.Types;

namespace Gluelet.Tables;

/// <param name="Strays">Folders that hold files and are no partition of the table.</param>
internal sealed record RepairResult(int Added, IReadOnlyList<string> Strays);

/// <summary>A way of making a table out of files. It holds no state. <see cref="TableFormats"/> lists them.</summary>
internal interface ITableFormat
{
    /// <summary>How many of a file's first columns it wants statistics of.</summary>
    int StatisticsColumns => 0;

    /// <summary>False for a table in a database, whose folder is only a name.</summary>
    bool HasFiles => true;

    /// <summary>How source keys become its columns' names.</summary>
    ColumnNames NamesFor(TableLayout layout);

    /// <inheritdoc cref="ReadRequest.TellsTimestampsApart"/>
    bool TellsTimestampsApart(TableLayout layout);

    /// <summary>How a catalog describes such a table, given how it would describe the bare files.</summary>
    StorageFormat StorageOf(StorageFormat files) => files;

    /// <summary>Null if the table lies nowhere that Gluelet can reach.</summary>
    string? FolderOf(CatalogTable entry) => CatalogTable.FolderOf(entry.Json);

    /// <exception cref="BadDataException">
    /// A commit of this file could not be finished, or the table then not read.
    /// </exception>
    void RequirePublishable(StagedFile file, TableLayout layout) { }

    /// <summary>Finds where the table's state lies.</summary>
    /// <param name="state">As it would be below the table.</param>
    Task<TableState> LocateAsync(TableState state, StateAccess access) => Task.FromResult(state);

    /// <summary>Makes no request.</summary>
    /// <param name="state">What <see cref="LocateAsync"/> gave.</param>
    ITable Open(TableState state, TableLayout layout);

    /// <summary>Reads what <see cref="IRecordedChange.WriteTo"/> wrote.</summary>
    /// <exception cref="FormatException">A member is missing or wrong.</exception>
    IRecordedChange ReadChange(JsonObject record, string folder);

    /// <summary>Registers the partitions that the catalog lacks.</summary>
    /// <exception cref="InvalidJobException">The catalog does not list this table's partitions.</exception>
    Task<RepairResult> RepairAsync(TableState state, CatalogTable entry);

    /// <summary>Keeps beside the files whatever only the catalog knows, before the table is dropped there.</summary>
    Task BeforeDropAsync(TableState state, CatalogTable entry) => Task.CompletedTask;
}

/// <summary>A format whose metadata lists the table's files, version by version. Its data files are Parquet.</summary>
internal interface ILoggedTableFormat : ITableFormat
{
    /// <summary>As a job's <c>format</c> spells it.</summary>
    string Name { get; }

    /// <summary>As a message spells it.</summary>
    string Title { get; }

    /// <summary>Below the table. A folder that has files there is such a table.</summary>
    string MetadataFolder { get; }

    bool Describes(CatalogTable entry);

    /// <summary>Glue's <c>TableInput</c> for such a table.</summary>
    JsonObject EntryFor(TableName name, string folder, StructType schema);

    /// <summary>Whether a run's record or the agreed schema was written for this format.</summary>
    bool Owns(JsonObject stateDocument);

    /// <summary>What a target takes beside the options of its Parquet files.</summary>
    OptionGroup TargetOptions { get; }

    /// <summary>Reads <see cref="TargetOptions"/>, and refuses what the format cannot do.</summary>
    Target Configure(Target target, OptionSet options);

    /// <param name="version">Null for the latest.</param>
    /// <returns>Null if there is no table.</returns>
    Task<ITableVersion?> ReadVersionAsync(TableState state, long? version);

    Task<RepairResult> ITableFormat.RepairAsync(TableState state, CatalogTable entry) =>
        throw new InvalidJobException(
            $"{entry} is a {Title} table, whose log lists its partitions, so there is nothing to repair"
        );
}
