using Gluelet.Columns;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Storage;
using Gluelet.Tables.Writing.Arranging;
using Gluelet.Types;

namespace Gluelet.Tables.Writing;

/// <summary>Rows in, staged files out. Disposing it abandons the uploads that are still open.</summary>
internal interface ITableWriter : IRowSink, IAsyncDisposable
{
    /// <param name="tableSchema">The table's columns and partition keys, or null for a new table.</param>
    static ITableWriter Create(
        Target target,
        StructType? tableSchema,
        IObjectStore store,
        string stagingFolder,
        MemoryBudget budget,
        CancellationToken cancel
    ) => Create(target, tableSchema, store, stagingFolder, WriteLimits.Of(budget), cancel);

    static ITableWriter Create(
        Target target,
        StructType? tableSchema,
        IObjectStore store,
        string stagingFolder,
        WriteLimits limits,
        CancellationToken cancel
    )
    {
        limits = limits with { StatisticsColumns = target.TableFormat.StatisticsColumns };
        if (tableSchema is not null)
            target = target with { Format = target.Format.Following(tableSchema.Without(target.PartitionKeys)) };
        if (target.Files.TargetBytes is long bytes)
            limits = limits with { FileBytes = bytes, GroupBytes = bytes / 4 };
        return target.Files.NeedsAllRows
            ? new ArrangingWriter(target, store, stagingFolder, limits, cancel)
            : new TableWriter(target, store, stagingFolder, limits, cancel);
    }

    /// <summary>Writes what still waits, and lists every file. No rows give no files.</summary>
    Task<IReadOnlyList<StagedFile>> CompleteAsync();
}
