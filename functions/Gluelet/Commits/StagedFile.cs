namespace Gluelet.Commits;

/// <summary>A finished data file that no reader can see yet.</summary>
/// <param name="Folder">Its partition's escaped folder below the table, such as <c>day=1/</c>, or empty.</param>
/// <param name="PartitionValues">Unescaped, as a catalog holds them. Null and empty text are Hive's default partition name.</param>
/// <param name="Suffix">The end of its final name, such as <c>.snappy.parquet</c>.</param>
/// <param name="Statistics">For a table whose log repeats them.</param>
internal sealed record StagedFile(
    string Path,
    string Folder,
    IReadOnlyList<string> PartitionValues,
    string Suffix,
    long Rows,
    long Bytes,
    string? Statistics = null
);
