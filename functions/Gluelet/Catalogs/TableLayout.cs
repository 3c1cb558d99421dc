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

    public bool HasKeys(IEnumerable<string> keys) =>
        PartitionKeys.SequenceEqual(keys, StringComparer.OrdinalIgnoreCase);

    /// <param name="keys">Those that the table has.</param>
    public void RequireKeys(IReadOnlyList<string> keys)
    {
        if (!HasKeys(keys))
        {
            throw new InvalidJobException(
                Printable.Escape(
                    $"{Folder} has the partition keys [{string.Join(", ", keys)}], "
                        + $"but the job has [{string.Join(", ", PartitionKeys)}]. "
                        + "Change the job to match, or overwrite the table."
                )
            );
        }
    }
}
