using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Formats.Json.Framing;
using Gluelet.Tables.Delta;
using Gluelet.Types;

namespace Gluelet.Commits;

/// <summary>A run's outcome. Creating it is the commit, and it holds all that anybody needs to finish the work.</summary>
internal sealed record RunRecord(string Run, bool IsCommitted, DateTimeOffset Time)
{
    public string Job { get; init; } = "";

    /// <summary>The objects that the commit adds to the job's bookmark.</summary>
    public IReadOnlyList<RecordedSource> Sources { get; init; } = [];

    public IReadOnlyList<AddedFile> Added { get; init; } = [];

    /// <summary>The catalog table that gets the partitions.</summary>
    public TableName? Table { get; init; }

    /// <summary>The table's <see cref="CatalogTable.ColumnsRevision"/> at the commit.</summary>
    public long ColumnsRevision { get; init; }

    public Rewrite? Rewrite { get; init; }

    public DeltaChange? Delta { get; init; }
}

internal sealed record RecordedSource(string Id, string Path, JsonNode? Link = null);

/// <param name="Staged">Its name in the run's staging folder, or a path that starts with <see cref="TableState.WideningPrefix"/>.</param>
/// <param name="Path">Below the table's folder.</param>
internal sealed record AddedFile(
    string Staged,
    string Path,
    IReadOnlyList<string> Partition,
    long Rows,
    long Bytes,
    string? Statistics = null
);

/// <param name="Removed">Paths below the table's folder.</param>
/// <param name="Schema">The table's schema afterwards, or null to leave it.</param>
internal sealed record Rewrite(long Number, IReadOnlyList<string> Removed, TableLayout Layout, StructType? Schema)
{
    /// <summary>Whether the schema takes the old one's place, rather than adding to it.</summary>
    public bool ReplacesSchema { get; init; }

    /// <summary>Whether the catalog loses every partition that gets no file.</summary>
    public bool ReplacesPartitions { get; init; }
}
