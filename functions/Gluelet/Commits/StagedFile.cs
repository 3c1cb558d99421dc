using Gluelet.Formats;

namespace Gluelet.Commits;

/// <summary>A finished data file that no reader can see yet.</summary>
/// <param name="Folder">Its partition's escaped folder below the table, such as <c>day=1/</c>, or empty.</param>
/// <param name="PartitionValues">
/// Unescaped, as a catalog holds them. Null and empty text are Hive's default partition name.
/// </param>
/// <param name="Suffix">The end of its final name, such as <c>.snappy.parquet</c>.</param>
/// <param name="Statistics">Null unless the table's format asks for them.</param>
internal sealed record StagedFile(
    string Path,
    string Folder,
    IReadOnlyList<string> PartitionValues,
    string Suffix,
    long Rows,
    long Bytes,
    FileStatistics? Statistics = null
);

/// <summary>A staged file, with the name that its commit gives it.</summary>
/// <param name="Staged">
/// Its name in the run's staging folder, or a path that starts with <see cref="TableState.WideningPrefix"/>.
/// </param>
/// <param name="Path">Below the table's folder.</param>
internal sealed record AddedFile(string Staged, string Path, IReadOnlyList<string> Partition, long Rows, long Bytes)
{
    /// <summary>A record does not keep them. A format that needs them stores its own form.</summary>
    public FileStatistics? Statistics { get; init; }
}
