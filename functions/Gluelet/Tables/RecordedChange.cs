using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Types;
using static Gluelet.Types.SchemaText;

namespace Gluelet.Tables;

/// <summary>
/// The members that the records of all table formats have. By itself it is a commit that leaves the table as it is.
/// </summary>
internal record RecordedChange(IReadOnlyList<AddedFile> Added) : IRecordedChange
{
    protected RecordedChange(JsonObject record, string folder)
        : this([.. record.ItemsAt("added").Select(ReadFile)])
    {
        Table = RewriteJson.ReadName(record["table"]);
        ColumnsRevision = record.NumberAt("columnsRevision") ?? 0;
        Rewrite = record["rewrite"] is JsonNode rewrite ? RewriteJson.Read(rewrite, folder) : null;
    }

    /// <summary>The catalog table that the commit keeps up to date.</summary>
    public TableName? Table { get; init; }

    /// <summary>The table's <see cref="CatalogTable.ColumnsRevision"/> at the commit.</summary>
    public long ColumnsRevision { get; init; }

    /// <summary>Null for an append.</summary>
    public Rewrite? Rewrite { get; init; }

    /// <summary>
    /// The catalog table as it was a moment ago. It is not stored: it spares the committing run a request.
    /// </summary>
    public CatalogTable? SeenEntry { get; init; }

    public bool IsRewrite => Rewrite is not null;

    public virtual void WriteTo(JsonObject record)
    {
        Heap.KeepRoom();
        record["added"] = Added.Select(Write).ToPackedJsonArray();
        Heap.KeepRoom();
        record["table"] = RewriteJson.Write(Table);
        record["columnsRevision"] = ColumnsRevision;
        if (Rewrite is not null)
            record["rewrite"] = RewriteJson.Write(Rewrite);
    }

    public virtual Task<ApplyResult> ApplyAsync(TableState state, CommitRecord record) =>
        Task.FromResult(ApplyResult.Done);

    public virtual Task ApplyUnderLockAsync(TableState state, CommitRecord record) => Task.CompletedTask;

    private static JsonObject Write(AddedFile file) =>
        new()
        {
            ["staged"] = file.Staged,
            ["path"] = file.Path,
            ["partition"] = file.Partition.ToJsonArray(),
            ["rows"] = file.Rows,
            ["bytes"] = file.Bytes,
        };

    private static AddedFile ReadFile(JsonNode file) =>
        new(
            RunRecord.Inside(Text(file, "staged")),
            RunRecord.Inside(Text(file, "path")),
            file.TextsAt("partition"),
            file.NumberAt("rows") ?? 0,
            file.NumberAt("bytes") ?? 0
        );
}

/// <summary>What a commit does while it holds the rewrite lock.</summary>
/// <param name="Number">Of the lock.</param>
/// <param name="Removed">The files to delete, below the table's folder.</param>
/// <param name="Schema">The table's schema afterwards, or null to leave it.</param>
internal sealed record Rewrite(long Number, IReadOnlyList<string> Removed, TableLayout Layout, StructType? Schema)
{
    /// <summary>Whether the schema takes the old one's place, rather than adding to it.</summary>
    public bool ReplacesSchema { get; init; }

    /// <summary>Whether the catalog loses every partition that gets no file.</summary>
    public bool ReplacesPartitions { get; init; }
}
