using System.Text.Json.Nodes;
using Gluelet.Columns;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Formats.Json;
using Gluelet.Formats.Parquet;
using Gluelet.Storage;
using Gluelet.Tables.Delta.Log;
using Gluelet.Tables.Writing;
using Gluelet.Types;

namespace Gluelet.Tables.Delta;

/// <summary>
/// Writes a checkpoint when one is due. It is no part of a commit: without it the log is only slower to read.
/// </summary>
internal sealed class DeltaCheckpointer(TableState state)
{
    private const int UsualInterval = 10;

    /// <summary>
    /// A checkpoint costs a row for each file, so a large table gets one less often, and a commit's share stays the
    /// same.
    /// </summary>
    private const int RowsPerCommit = 1000;

    private const int BatchRows = 1000;

    private static readonly StructType s_schema = SchemaText.Parse(
        """
        txn struct<appId: string, version: bigint, lastUpdated: bigint>,
        add struct<path: string, partitionValues: map<string, string>, size: bigint,
            modificationTime: bigint, dataChange: boolean, stats: string, tags: map<string, string>>,
        remove struct<path: string, deletionTimestamp: bigint, dataChange: boolean,
            extendedFileMetadata: boolean, partitionValues: map<string, string>, size: bigint>,
        metaData struct<id: string, name: string, description: string,
            format: struct<provider: string, options: map<string, string>>, schemaString: string,
            partitionColumns: array<string>, configuration: map<string, string>, createdTime: bigint>,
        protocol struct<minReaderVersion: int, minWriterVersion: int,
            readerFeatures: array<string>, writerFeatures: array<string>>
        """
    );

    private readonly JsonColumnParser _parser = new(JsonOptions.From(new(null, "format_options", []), state.Folder));
    private readonly ColumnBuilder _texts = new(DataType.String);

    /// <summary>Returns a warning if it failed. Nothing is written where no checkpoint could be read back.</summary>
    public static async Task<string?> TryRunAsync(TableState state)
    {
        try
        {
            if (state.Sql is null)
                return null;
            Document? pointer = await state.Store.ReadAsync(DeltaCheckpoint.PointerPath(state), state.Cancel);
            JsonObject? last = DeltaCheckpoint.ParsePointer(pointer);
            DeltaHead head = await new DeltaLog(state).ReadHeadAsync();
            long interval =
                int.TryParse(head.Setting("delta.checkpointInterval"), out int given) && given > 0
                    ? given
                    : Math.Max(UsualInterval, (last.NumberAt("size") ?? 0) / RowsPerCommit);
            if (head.Version - (last.NumberAt("version") ?? 0) >= interval && DeltaProtocol.LackingToWrite(head) is [])
            {
                await new DeltaCheckpointer(state).WriteAsync(head, pointer);
                await DeltaLogCleaner.RunAsync(state, head);
            }
            return null;
        }
        catch (Exception fault) when (fault is not OutOfMemoryException)
        {
            return $"The commit is safe, but {Printable.Escape(state.Folder)} got no checkpoint, "
                + $"which the next commit tries again: {Printable.Escape(fault.Message)}";
        }
    }

    private async Task WriteAsync(DeltaHead head, Document? pointer)
    {
        string staging = state.StagingFolder(RunId.New(state.Now)),
            path = DeltaCheckpoint.PathOf(state, head.Version);
        try
        {
            StagedFile file = await StageAsync(head, staging);
            await state.Store.FlushAsync([file.Path]);

            // Replacing a racing run's checkpoint would fail whoever is reading it.
            if (
                await state.Store.StatAsync(path, state.Cancel) is null
                && !await state.Store.TryPublishAsync(file.Path, path, state.Cancel)
            )
                return;
            await state.Store.FlushAsync([path]);
            byte[] content = new JsonObject { ["version"] = head.Version, ["size"] = file.Rows }.ToBytes();
            while (
                !(DeltaCheckpoint.ParsePointer(pointer).NumberAt("version") >= head.Version)
                && await state.Store.TryWriteAsync(
                    DeltaCheckpoint.PointerPath(state),
                    content,
                    pointer?.Version,
                    state.Cancel
                )
                    is null
            )
            {
                pointer = await state.Store.ReadAsync(DeltaCheckpoint.PointerPath(state), state.Cancel);
            }
        }
        finally
        {
            await state.Uncancelled.DeleteAsync([$"{staging}0.tmp"]);
        }
    }

    private async Task<StagedFile> StageAsync(DeltaHead head, string staging)
    {
        long forgotten = await DeltaVacuum.ReadSweptAsync(state);
        Target target = new(state.Folder, [], ParquetFormat.Usual()) { Files = new() { TargetBytes = 1L << 40 } };
        await using ITableWriter writer = ITableWriter.Create(
            target,
            tableSchema: null,
            state.Store,
            staging,
            new MemoryBudget(state.Budget.Bytes / 2),
            state.Cancel
        );
        writer.TrySetSchema(s_schema);
        IRowEncoder encoder = writer.CreateEncoder();
        Add("protocol", head.Protocol!);
        Add("metaData", head.Metadata!);
        await DeltaReplay.RunAsync(state, head.Version, (kind, action) =>
        {
            // A tombstone stays until its file is deleted, because nothing else says that the file is the table's to
            // delete.
            if (kind != "remove" || (action.NumberAt("deletionTimestamp") ?? 0) >= forgotten)
                Add(kind, action);
        });
        Flush();
        return (await writer.CompleteAsync()).Single();

        void Add(string kind, JsonObject action)
        {
            JsonNode row = action.DeepClone();
            if (kind is "add" or "remove")
                row["dataChange"] = false;
            _texts.AppendBytes(new JsonObject { [kind] = row }.ToBytes());
            if (_texts.Length == BatchRows)
                Flush();
        }

        void Flush()
        {
            if (_texts.Length == 0)
                return;
            Column rows = _parser.Parse(new(DataType.String, _texts.Build()), s_schema, (_, member, _) =>
                throw DeltaLog.Damaged(
                    state.Folder + DeltaLog.FolderName,
                    $"an action's {Printable.Excerpt(member)} has the wrong type"
                )
            );
            writer.Append(encoder.Encode(rows.ToBatch(sourcePath: null)));
            _texts.Clear();
        }
    }
}
