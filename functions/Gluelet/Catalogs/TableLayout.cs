namespace Gluelet.Catalogs;

/// <summary>Where a table is and how it is stored: all of its definition but the schema.</summary>
/// <param name="Name">Null for a folder that no catalog knows.</param>
internal sealed record TableLayout(
    TableName? Name,
    string Folder,
    IReadOnlyList<string> PartitionKeys,
    StorageFormat Storage
)
{
    public bool UpdatesCatalog { get; init; } = true;

    /// <summary>Whether an existing catalog table's columns stay as they are.</summary>
    public bool KeepsColumns { get; init; }

    /// <summary>Whether a new table owns its folder, so that dropping it deletes the data.</summary>
    public bool IsManaged { get; init; }

    public Bucketing? Bucketing { get; init; }

    /// <summary>The table that gets the partitions, if any does.</summary>
    public TableName? Registered => UpdatesCatalog ? Name : null;

    public bool IsDelta => Storage.Classification == StorageFormat.Delta;

    public bool HasKeys(IEnumerable<string> keys) =>
        PartitionKeys.SequenceEqual(keys, StringComparer.OrdinalIgnoreCase);
}
