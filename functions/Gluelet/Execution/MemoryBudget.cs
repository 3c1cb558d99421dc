namespace Gluelet.Execution;

/// <summary>The memory that a process may use, and each stage's share of it.</summary>
internal sealed record MemoryBudget(long Bytes)
{
    public const long Megabyte = 1 << 20;
    public const int MinMegabytes = 128;

    public static MemoryBudget Default =>
        new(Math.Clamp(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2, MinMegabytes * Megabyte, 2048 * Megabyte));

    /// <summary>Each worker holds a chunk, its tape and its columns.</summary>
    public int Workers => (int)Math.Clamp(HeapBytes / (48 * Megabyte), 1, Environment.ProcessorCount);

    /// <summary>Whether DuckDB runs a query meanwhile, in memory outside the heap.</summary>
    public bool IsBesideQuery { get; init; }

    /// <summary>Rows that wait for their row group.</summary>
    public long PendingRowBytes => HeapBytes / (IsBesideQuery ? 8 : 3);

    /// <summary>Objects and ranges that are fetched ahead of the reader.</summary>
    public long ReadAheadBytes => Math.Min(HeapBytes / 12, 128 * Megabyte);

    /// <summary>Each open file on S3 holds a part that is being filled and one that is being sent.</summary>
    public int OpenFiles => (int)Math.Clamp(HeapBytes / (48 * Megabyte), 1, 256);

    /// <summary>The rest is for code, stacks and native libraries.</summary>
    private long HeapBytes => Bytes - Math.Max(48 * Megabyte, Bytes / 8);

    public static MemoryBudget FromMegabytes(long megabytes) => new(Math.Max(megabytes, MinMegabytes) * Megabyte);

    /// <summary>Makes the collector keep to the budget. .NET does not see Lambda's memory limit by itself.</summary>
    public void LimitHeap()
    {
        AppContext.SetData("GCHeapHardLimit", (ulong)HeapBytes);
        GC.RefreshMemoryLimit();
    }
}
