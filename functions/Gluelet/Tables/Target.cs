using Gluelet.Catalogs;
using Gluelet.Formats;
using Gluelet.Storage;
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
    public ITableFormat TableFormat { get; init; } = TableFormats.Plain;

    /// <summary>The partition keys as the job spells them, which may be paths into structs.</summary>
    public IReadOnlyList<string> PartitionPaths { get; init; } = [];

    public SaveMode Mode { get; init; }

    /// <summary>Whether an overwrite replaces only the partitions that get rows.</summary>
    public bool OverwritesDynamically { get; init; }

    public TableName? Table { get; init; }

    /// <summary>Whether the folder came from the database's location, and not from the job.</summary>
    public bool IsManaged { get; init; }

    public SchemaEvolution Evolution { get; init; }

    /// <summary>Whether a number that needs a wider numeric type gets it, by a rewrite of the table.</summary>
    public bool WidensTypes { get; init; }

    /// <summary>Glue's <c>enableUpdateCatalog</c>. False leaves the catalog untouched.</summary>
    public bool UpdatesCatalog { get; init; } = true;

    /// <summary>
    /// Glue's <c>updateBehavior</c> LOG: partitions are added, but an existing table's columns stay as they are.
    /// </summary>
    public bool KeepsCatalogColumns { get; init; }

    /// <summary>Whether an overwrite leaves the table's definition, and replaces only its rows.</summary>
    public bool Truncates { get; init; }

    public FileRules Files { get; init; } = new();

    /// <summary>Where its rows go, as messages name it.</summary>
    public string Place => TableFormat.HasFiles ? Folder : Folder[..^1];

    /// <summary>Its table's name, or else its place.</summary>
    public string Title => Table?.ToString() ?? Place;

    /// <summary>How long a table that has a log keeps replaced files. Null for the table's own setting.</summary>
    public TimeSpan? Retention { get; init; }

    /// <summary>What becomes of a field that the table lacks.</summary>
    public SchemaEvolution EffectiveEvolution =>
        KeepsCatalogColumns && Evolution == SchemaEvolution.AddNewColumns ? SchemaEvolution.Rescue : Evolution;

    /// <summary>
    /// Whether converted files stay right when another run adds a field first. They do not if the table's fields decide
    /// what is rescued, or if positions or the hash of a struct follow the table's order.
    /// </summary>
    public bool ToleratesNewFields =>
        Mode == SaveMode.Append
        && EffectiveEvolution == SchemaEvolution.AddNewColumns
        && !Format.IsPositional
        && Files.Bucketing is null;

    public bool MayOnlyCreate => Mode is SaveMode.ErrorIfExists or SaveMode.Ignore;

    public ReplacedRows ReplacedRows =>
        Mode != SaveMode.Overwrite ? ReplacedRows.None
        : OverwritesDynamically && PartitionKeys.Count > 0 ? ReplacedRows.SamePartitions
        : ReplacedRows.All;

    /// <summary>
    /// Whether the rows choose their own schema. A catalog table with no data keeps its own: somebody may have declared
    /// it.
    /// </summary>
    public bool ReplacesSchema =>
        Table is null
            ? (ReplacedRows == ReplacedRows.All && !Truncates) || MayOnlyCreate
            : ReplacedRows == ReplacedRows.All && UpdatesCatalog && EffectiveEvolution == SchemaEvolution.AddNewColumns;

    public ColumnNames Names => Format.NamesWithin(TableFormat.NamesFor(Layout));

    public bool TellsTimestampsApart => TableFormat.TellsTimestampsApart(Layout);

    public TableLayout Layout =>
        new(Table, Folder, PartitionKeys, TableFormat.StorageOf(Format.Storage))
        {
            IsManaged = IsManaged,
            UpdatesCatalog = UpdatesCatalog,
            KeepsColumns = KeepsCatalogColumns,
            Bucketing = Files.Bucketing,
        };

    /// <summary>Whether the two would write the same table, or one inside the other.</summary>
    public bool Meets(Target other) =>
        (Table is not null && Table == other.Table && CatalogKinds.For(Folder) == CatalogKinds.For(other.Folder))
        || (
            TableFormat.HasFiles && other.TableFormat.HasFiles
                ? RealFolders.Overlap(Folder, other.Folder)
                : Folder == other.Folder
        );

    /// <summary>The table's spelling of columns that a job names.</summary>
    /// <exception cref="FormatException">One is empty, or given twice.</exception>
    public string[] ColumnsFor(string[] keys)
    {
        ColumnNames names = Names;
        HashSet<string> seen = [];
        foreach (string key in keys)
        {
            if (key.Length == 0)
                throw new FormatException("a key must not be empty");
            if (!seen.Add(names.Fold(key)))
                throw new FormatException($"the column '{Printable.Excerpt(names.NameFor(key))}' is given twice");
        }

        return [.. keys.Select(names.NameFor)];
    }
}
