using Gluelet.Columns;
using Gluelet.Execution;
using Gluelet.Schemas;
using Gluelet.Storage;

namespace Gluelet.Formats;

/// <summary>A format with its options: objects in, Arrow batches out.</summary>
internal interface ISourceFormat
{
    /// <summary>Whether the rows hold a source's modification time, which an event does not carry.</summary>
    bool UsesModifiedTime { get; }

    /// <summary>Whether it gives its rows the table's names and types itself, as a request asks. Other formats' rows are fitted afterwards.</summary>
    bool FitsTable { get; }

    /// <summary>The safety columns, mode and time formats, which also hold when rows are transformed and fitted.</summary>
    RecordOptions Records => new();

    /// <summary>Blocks until every source is read. If any fails, what the sink holds must be discarded.</summary>
    ReadResult Read(ReadRequest request, IRowSink sink);
}

/// <summary>What becomes of a field that an existing table lacks.</summary>
internal enum SchemaEvolution { AddNewColumns, Rescue, Fail }

internal sealed record ReadRequest(IObjectStore Store, IReadOnlyList<StoredObject> Sources, MemoryBudget Budget, CancellationToken Cancel)
{
    /// <summary>The table's columns and partition keys, whose names and types the rows must take.</summary>
    public StructType? TableSchema { get; init; }

    public ColumnNames Names { get; init; } = ColumnNames.Verbatim;

    /// <summary>Whether a field that has shown no type is left out, rather than fixed as a string for good.</summary>
    public bool DefersUntypedFields { get; init; }

    /// <summary>Whether a field that has shown no type, and is not left out, is <see cref="DataType.Untyped"/>.</summary>
    public bool MarksUntypedFields { get; init; }

    /// <summary>Whether a field of mixed kinds has <see cref="DataType.Choices"/>.</summary>
    public bool KeepsChoices { get; init; }

    /// <summary>Keys that differ only in case or punctuation, but to which the table has given columns of their own.</summary>
    public IReadOnlySet<string> SeparateKeys { get; init; } = new HashSet<string>();

    /// <summary>These are never left out for want of a type.</summary>
    public IReadOnlyList<string> PartitionKeys { get; init; } = [];

    /// <summary>The table that the rows will be fitted to unchanged. Text that has no type of its own is best read as these types at once.</summary>
    public StructType? LaterSchema { get; init; }

    /// <summary>Columns that the objects' folders will fill. A schema may name them though the files lack them.</summary>
    public IReadOnlyList<string> FolderColumns { get; init; } = [];

    public SchemaEvolution Evolution { get; init; }

    /// <summary>Glue's <c>isFailFast</c>.</summary>
    public bool FailsFast { get; init; }

    public ISqlEngine? Sql { get; init; }

    public ISqlEngine RequiredSql => Sql ?? throw new InvalidJobException("Parquet sources and SQL need DuckDB, which this program was built without");
}

/// <param name="Schema">The schema of the rows, partition keys included.</param>
internal sealed record ReadResult(StructType Schema, RecordCounts Counts, IReadOnlyList<SourceFailure> Failures, IReadOnlyList<string> Warnings)
{
    /// <summary>Those of the warnings that say a path matched nothing. They hold for a run only if all its reads have them.</summary>
    public IReadOnlyList<string> Unmatched { get; init; } = [];
}

/// <param name="Cause">An <see cref="ObjectChangedException"/>, or a <see cref="BadDataException"/> whose message does not name the object.</param>
internal sealed record SourceFailure(StoredObject Source, GlueletException Cause)
{
    public string Message => Cause is ObjectChangedException ? Cause.Message : $"{Printable.Escape(Source.Path)}: {Cause.Message}";
}
