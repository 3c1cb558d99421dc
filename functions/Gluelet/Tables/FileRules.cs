using Gluelet.Catalogs;

namespace Gluelet.Tables;

/// <summary>How the rows that one commit gives a partition are shared among files.</summary>
internal sealed record FileRules
{
    /// <summary>Spark's <c>maxRecordsPerFile</c>.</summary>
    public long? MaxRows { get; init; }

    /// <summary>A file ends soon after it reaches this size.</summary>
    public long? TargetBytes { get; init; }

    /// <summary>The most files.</summary>
    public int? Coalesce { get; init; }

    /// <summary>The number of files, which get equal shares unless <see cref="RepartitionColumns"/> choose.</summary>
    public int? Repartition { get; init; }

    public IReadOnlyList<string> RepartitionColumns { get; init; } = [];

    public Bucketing? Bucketing { get; init; }

    public IReadOnlyList<string> SortColumns => Bucketing?.SortedBy ?? [];

    /// <summary>
    /// The columns whose hash gives a row one of <see cref="Slots"/> slots. Rows of different slots never share a file.
    /// </summary>
    public IReadOnlyList<string> HashColumns => Bucketing?.Columns ?? RepartitionColumns;

    public int Slots => Bucketing?.Buckets ?? Repartition ?? 1;

    /// <summary>Whether no file can be written before the last row is known.</summary>
    public bool NeedsAllRows =>
        MaxRows is not null || Coalesce is not null || Repartition is not null || Bucketing is not null;
}
