using Gluelet.Execution;
using Gluelet.Formats.Typed;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Formats;

/// <summary>What becomes of a field that an existing table lacks.</summary>
internal enum SchemaEvolution
{
    AddNewColumns,
    Rescue,
    Fail,
}

internal sealed record ReadRequest(
    IObjectStore Store,
    IReadOnlyList<Split> Sources,
    MemoryBudget Budget,
    CancellationToken Cancel
)
{
    /// <summary>The table's columns and partition keys, whose names and types the rows must take.</summary>
    public StructType? TableSchema { get; init; }

    /// <summary>Whether the target has rows or columns already, also where the reader is not told of them.</summary>
    public bool AddsToTable { get; init; }

    /// <summary>How the reader names its columns.</summary>
    public ColumnNames Names { get; init; } = ColumnNames.Verbatim;

    /// <summary>
    /// How the table will name them. It differs from <see cref="Names"/> if they are fitted afterwards.
    /// </summary>
    public ColumnNames TargetNames
    {
        get => field ?? Names;
        init;
    }

    /// <summary>
    /// False for a table whose schema has one name for timestamps with and without a zone, and so takes both.
    /// </summary>
    public bool TellsTimestampsApart { get; init; }

    /// <summary>Whether a field that has shown no type is left out, rather than fixed as a string for good.</summary>
    public bool DefersUntypedFields { get; init; }

    /// <summary>
    /// Whether a field that has shown no type, and is not left out, is <see cref="DataType.Untyped"/>.
    /// </summary>
    public bool MarksUntypedFields { get; init; }

    /// <summary>Whether a field of mixed kinds has <see cref="DataType.Choices"/>.</summary>
    public bool KeepsChoices { get; init; }

    /// <summary>Keys that differ only in case, but to which the table has given columns of their own.</summary>
    public IReadOnlySet<string> SeparateKeys { get; init; } = new HashSet<string>();

    /// <summary>These are never left out for want of a type.</summary>
    public IReadOnlyList<string> PartitionKeys { get; init; } = [];

    /// <summary>
    /// The table's type for a field that transforms will move but not change. If the reader would infer another, it
    /// leaves the values unparsed, since two conversions in a row could lose digits. For a field that will be rescued
    /// whole, it is <see cref="DataType.UnparsedJson"/>.
    /// </summary>
    public Func<FieldRoute, DataType?> LaterTypeOf { get; init; } = _ => null;

    /// <summary>Whether the first transform drops a field without a look, so that a reader may leave it out.</summary>
    public Func<FieldRoute, bool> Discards { get; init; } = _ => false;

    /// <summary>
    /// Columns that the objects' folders will fill. A schema may name them though the files lack them.
    /// </summary>
    public IReadOnlyList<string> FolderColumns { get; init; } = [];

    public SchemaEvolution Evolution { get; init; }

    /// <summary>Glue's <c>isFailFast</c>.</summary>
    public bool FailsFast { get; init; }

    /// <summary>Whether reads for other targets log the same objects' bad records.</summary>
    public bool SharesBadRecords { get; init; }

    public ISqlEngine? Sql { get; init; }

    public RowCaster Caster { get; init; } =
        (_, _, _, _) => throw new InvalidOperationException("Typed files are read by way of a TransformChain.");

    public SourceOpener OpenSources() => new(Store, Sources, Budget.ReadAheadBytes, Cancel);

    public ISqlEngine RequiredSql =>
        Sql
        ?? throw new InvalidJobException("Parquet sources and SQL need DuckDB, which this program was built without");
}
