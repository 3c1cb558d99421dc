using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Gluelet.Columns;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Formats.Json.Writing;
using Gluelet.Formats.Parquet;
using Gluelet.Formats.Typed;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Tables.Delta.Log;

/// <summary>The Parquet files that hold a table's whole state at one version, an action a row.</summary>
internal sealed record DeltaCheckpoint(long Version, IReadOnlyList<StoredObject> Parts)
{
    private static readonly ParquetSource s_source = new(TypedOptions.OfTable with { TruncatesNanoseconds = true })
    {
        BinaryAsString = true,
    };

    public static string PathOf(TableState state, long version) =>
        $"{state.Folder}{DeltaLog.FolderName}{version:D20}.checkpoint.parquet";

    public static string PointerPath(TableState state) => $"{state.Folder}{DeltaLog.FolderName}_last_checkpoint";

    /// <summary>
    /// What <c>_last_checkpoint</c> says. It is only a hint, so one that cannot be read says nothing.
    /// </summary>
    public static JsonObject? ParsePointer(Document? pointer)
    {
        try
        {
            return pointer is null ? null : JsonText.ParseObject(pointer.Content);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    /// <summary>Where a replay up to a version starts. Null for the first entry.</summary>
    public static async Task<DeltaCheckpoint?> FindAsync(TableState state, long version) =>
        state.Sql is not null
        && ParsePointer(await state.Store.ReadAsync(PointerPath(state), state.Cancel)).NumberAt("version") is long last
        && last <= version
        && await state.Store.StatAsync(PathOf(state, last), state.Cancel) is { Size: > 0 } file
            ? new(last, [file])
            : (await DeltaListing.ReadAsync(state)).CheckpointFor(version, state.Sql is not null);

    /// <param name="take">Gets each action of the wanted kinds, one at a time, on a thread that may block.</param>
    public async Task ReadAsync(TableState state, string[] kinds, Action<string, JsonObject> take)
    {
        foreach (StoredObject part in Parts)
        {
            ReadRequest request = new(state.Store, [part], state.Budget, state.Cancel) { Sql = state.Sql };
            ReadResult read = await Concurrently.OnOwnThreadAsync(
                () => s_source.Read(request, new Actions(kinds, take)),
                state.Cancel
            );
            if (read.Failures is [SourceFailure failure, ..])
                throw failure.Cause is ObjectChangedException
                    ? new GlueletException($"{failure.Message}. Run this again.")
                    : DeltaLog.Damaged(part.Path, failure.Cause.Message);
            if (read.Counts.Rows == 0 && Parts.Count == 1)
                throw DeltaLog.Damaged(part.Path, "it is empty");
        }
    }

    private sealed class Found(List<(string Kind, JsonObject Action)> actions) : EncodedRows
    {
        public List<(string Kind, JsonObject Action)> Actions => actions;
    }

    private sealed class Actions(string[] kinds, Action<string, JsonObject> take) : IRowSink, IRowEncoder
    {
        public IRowEncoder CreateEncoder() => this;

        public bool TrySetSchema(StructType schema) => true;

        public void Reset() =>
            throw new InvalidOperationException("One file has one schema, so it is never read again.");

        public void Append(EncodedRows rows) => ((Found)rows).Actions.ForEach(found => take(found.Kind, found.Action));

        public EncodedRows Encode(Batch batch)
        {
            ColumnJson writer = new();
            ByteBuffer text = new();
            List<(string, JsonObject)> actions = [];
            foreach (
                (string kind, Column column, _) in Column
                    .Of(batch)
                    .Members()
                    .Where(member => kinds.Contains(member.Name) && member.Column.Type is StructType)
            )
            {
                foreach (int row in Enumerable.Range(0, batch.Length).Where(column.IsValid))
                {
                    text.Clear();
                    writer.Write(column, row, text);
                    actions.Add((kind, JsonText.ParseObject(Encoding.UTF8.GetString(text.Written))));
                }
            }

            return new Found(actions);
        }
    }
}
