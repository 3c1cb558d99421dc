using Gluelet.Columns;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Formats.Parquet;
using Gluelet.Formats.Parquet.Merging;
using Gluelet.Formats.Typed;
using Gluelet.Storage;
using Gluelet.Tables.Writing;
using Gluelet.Transforms;
using Gluelet.Transforms.Fitting;
using Gluelet.Types;

namespace Gluelet.Tables.Maintenance;

/// <summary>
/// Writes every column that the files have, whatever the table says, with their codec and the table's buckets.
/// </summary>
internal sealed class FileMerger(Target target, TableState state) : IFileMerger
{
    /// <summary>
    /// The caller chooses a file's size by its inputs, so the writer's own limit lies above any target.
    /// </summary>
    private const long MaxFileBytes = 8L << 30;

    private ISourceFormat Reader =>
        target.Format.ExactReader ?? throw new InvalidOperationException("These files cannot be rewritten.");

    public async Task<Conversion> MergeAsync(
        IReadOnlyList<LiveFile> files,
        StructType? tableSchema,
        string stagingPrefix,
        Func<IRowSink, IRowSink>? edit,
        CancellationToken cancel
    )
    {
        ReadRequest request = new(state.Store, [.. files.Select(file => file.Object)], state.Budget, cancel)
        {
            Sql = state.Sql,
            TableSchema = tableSchema,
            Caster = BatchCast.To,
        };
        ITargetFormat format = FormatOf(files);
        if (target.Format is ParquetFormat { Options.TimestampUnit: TimestampUnit.Milliseconds })
        {
            // Files from before the job chose milliseconds keep their digits.
            bool losesNothing = await Concurrently.OnOwnThreadAsync(() => CountMilliseconds(request), cancel);
            TimestampUnit unit = losesNothing ? TimestampUnit.Milliseconds : TimestampUnit.Microseconds;
            format = new ParquetFormat(((ParquetFormat)format).Options with { TimestampUnit = unit });
        }

        // The files lack the partition keys, so their folder is written as a table that has none.
        LiveFile first = files[0];
        Target folder = new(target.Folder + first.Folder, [], format)
        {
            TableFormat = target.TableFormat,
            Files = new()
            {
                Bucketing = target.Files.Bucketing,
                MaxRows = target.Files.MaxRows,
                TargetBytes = MaxFileBytes,
            },
        };

        // DuckDB takes a third of the budget, outside the heap.
        MemoryBudget ours = new(state.Budget.Bytes * 2 / 3);
        await using ITableWriter writer = ITableWriter.Create(
            folder,
            tableSchema: null,
            state.Store,
            stagingPrefix,
            ours,
            cancel
        );
        ReadResult read = await Concurrently.OnOwnThreadAsync(
            () =>
                (edit is null ? TryCopySmallFiles(request, writer, format) : null)
                ?? Reader.Read(request, edit?.Invoke(writer) ?? writer),
            cancel
        );
        if (read.Failures.Count > 0)
            return new(read, []);
        if (format.IsPositional && tableSchema is not null && !KeepsPositions(read.Schema, tableSchema))
        {
            BadDataException moved = new(
                "the table finds its columns by position, and these files name them otherwise"
            );
            return Conversion.Failed([.. request.Sources.Select(file => new SourceFailure(file, moved))]);
        }

        IReadOnlyList<StagedFile> written = await writer.CompleteAsync();
        long rows = written.Sum(file => file.Rows);
        return rows == read.Counts.Rows
            ? new(
                read,
                [
                    .. written.Select(file =>
                        file with
                        {
                            Folder = first.Folder,
                            PartitionValues = first.PartitionValues,
                        }
                    ),
                ]
            )
            : throw new InvalidOperationException(
                $"{read.Counts.Rows} rows were read from {Printable.Escape(folder.Folder)}, "
                    + $"but {rows} were written. The files stay as they are."
            );
    }

    private static bool KeepsPositions(StructType merged, StructType table) =>
        merged.Fields.Index().All(column => table.IndexOf(column.Item.Name) == column.Index);

    /// <summary>Large files go first, by the general reader. If it returns null, the writer is empty.</summary>
    private static ReadResult? TryCopySmallFiles(ReadRequest request, ITableWriter writer, ITargetFormat format)
    {
        ILookup<bool, Split> isSmall = request.Sources.ToLookup(file => file.Size <= OwnFileReader.MaxFileBytes);
        if (writer is not TableWriter plain || format is not ParquetFormat parquet || !isSmall.Contains(true))
            return null;
        ReadResult large = isSmall.Contains(false)
            ? parquet.ExactReader.Read(request with { Sources = [.. isSmall[false]] }, writer)
            : new(StructType.Empty, default, [], []);
        if (large.Failures.Count > 0)
            return large;
        ReadResult? all = new SmallFileCopy(
            request with
            {
                Sources = [.. isSmall[true]],
            },
            parquet.Options.TimestampUnit,
            plain,
            large
        ).TryRun();
        if (all is null)
            writer.Reset();
        return all;
    }

    private static bool CountMilliseconds(ReadRequest request)
    {
        ParquetSource probe = new(TypedOptions.Exact) { RequiresMilliseconds = true };
        RowTally discarded = new(next: null, new RecordOptions().RescuedColumn);
        return probe.Read(request, discarded).Failures.Count == 0;
    }

    /// <summary>The newest file decides, where the codec has changed over time.</summary>
    private ITargetFormat FormatOf(IReadOnlyList<LiveFile> files) =>
        files
            .Reverse()
            .Select(file => DataFileName.CodecOf(file.Object.Path, target.Format))
            .FirstOrDefault(format => format is not null)
        ?? target.Format;
}
