using Gluelet.Catalogs;
using Gluelet.Formats;
using Gluelet.Tables.Delta;
using Gluelet.Types;

namespace Gluelet.Tables;

internal enum SaveMode
{
    Append,
    ErrorIfExists,
    Ignore,
    Overwrite,
}

/// <summary>The table that a job writes.</summary>
/// <param name="Folder">Ends in a slash.</param>
/// <param name="PartitionKeys">As the table spells them.</param>
internal sealed record Target(string Folder, IReadOnlyList<string> PartitionKeys, ITargetFormat Format)
{
    public SaveMode Mode { get; init; }

    /// <summary>Whether an overwrite replaces only the partitions that get rows.</summary>
    public bool OverwritesDynamically { get; init; }

    public TableName? Table { get; init; }

    /// <summary>Whether the folder came from the database's location, and not from the job.</summary>
    public bool IsManaged { get; init; }

    public SchemaEvolution Evolution { get; init; }

    /// <summary>Glue's <c>enableUpdateCatalog</c>. False leaves the catalog untouched.</summary>
    public bool UpdatesCatalog { get; init; } = true;

    /// <summary>Glue's <c>updateBehavior</c> LOG: partitions are added, but an existing table's columns stay as they are.</summary>
    public bool KeepsCatalogColumns { get; init; }

    public FileRules Files { get; init; } = new();

    /// <summary>Whether files would be wrong if another run added a field first: positions and the hash of a struct follow the table's order.</summary>
    public bool DependsOnFieldOrder => Format.IsPositional || Files.Bucketing is not null;

    /// <summary>How long a Delta table keeps replaced files. Null for the table's own setting.</summary>
    public TimeSpan? Retention { get; init; }

    public bool IsDelta => Format is DeltaFormat;

    public ColumnNames Names =>
        Table is not null ? ColumnNames.Catalog
        : IsDelta ? ColumnNames.Delta
        : ColumnNames.Verbatim;

    public TableLayout Layout =>
        new(Table, Folder, PartitionKeys, Format.Storage)
        {
            IsManaged = IsManaged,
            UpdatesCatalog = UpdatesCatalog,
            KeepsColumns = KeepsCatalogColumns,
            Bucketing = Files.Bucketing,
        };
}
