using Gluelet.Execution;

namespace Gluelet.Tables.Writing;

/// <summary>What a <see cref="TableWriter"/> keeps to.</summary>
/// <param name="RowBytes">Rows in memory, whether they wait or are being written.</param>
/// <param name="OpenFiles">Uploads of more than <see cref="SmallFileBytes"/>.</param>
internal sealed record WriteLimits(long RowBytes, int OpenFiles, int Threads)
{
    /// <summary>A file ends with the group that takes it to this size.</summary>
    public long FileBytes { get; init; } = 1024 * MemoryBudget.Megabyte;

    /// <summary>
    /// Keeps a group smaller than its format would have it, so that files end near <see cref="FileBytes"/>.
    /// </summary>
    public long GroupBytes { get; init; } = long.MaxValue;

    /// <summary>A file also ends once its footer takes this much memory.</summary>
    public long FooterBytes { get; init; } = 4 * MemoryBudget.Megabyte;

    /// <inheritdoc cref="ITableFormat.StatisticsColumns"/>
    public int StatisticsColumns { get; init; }

    /// <summary>A smaller group is not worth holding a file open for, and its upload takes next to no memory.</summary>
    public long SmallFileBytes => Math.Min(Math.Min(MemoryBudget.Megabyte, RowBytes / 64), GroupBytes);

    /// <summary>Writing starts here, which leaves room for the rows that arrive meanwhile.</summary>
    public long StartWritingBytes => RowBytes - RowBytes / 8;

    public long StopWritingBytes => RowBytes - RowBytes / 4;

    public static WriteLimits Of(MemoryBudget budget) => new(budget.PendingRowBytes, budget.OpenFiles, budget.Workers);
}
