using System.Text.Json.Nodes;
using Gluelet.Commits;
using Gluelet.Storage;

namespace Gluelet.Tables;

internal enum StateAccess
{
    Read,
    Write,
}

/// <summary>
/// Finds the state of a table that has a log. Other engines' clean-ups delete every unknown file below such a table,
/// so a new one keeps its state beside its folder. A pointer there names the current <i>generation</i> of the state and
/// the table's id. A table that is deleted or replaced gets a new generation, and so starts afresh.
/// </summary>
/// <param name="inner">The state as it would be below the table.</param>
internal sealed class StateLocator(TableState inner)
{
    private const string SharedFolder = "_gluelet-state/";

    /// <summary>Null for a table at the root of a bucket or a disk, which has nothing beside it.</summary>
    public string? Home
    {
        get
        {
            string parent = StorePath.FolderOf(inner.Folder[..^1]);
            string name = StateFile.EscapeName(StorePath.NameOf(inner.Folder[..^1]));
            return parent is "" or StorePath.S3Scheme ? null : $"{parent}{SharedFolder}{name}/";
        }
    }

    private string PointerPath => Home + "table.json";

    /// <param name="readTableId">Gives null while there is no table.</param>
    public async Task<TableState> LocateAsync(Func<TableState, Task<string?>> readTableId, StateAccess access)
    {
        try
        {
            return Home is null ? inner : await FollowPointerAsync(readTableId, access);
        }
        catch (Exception denied) when (denied is AccessDeniedException or UnauthorizedAccessException)
        {
            // This program may touch only the table. If the state does lie beside it, the job finds its bookmark lost.
            return inner;
        }
    }

    /// <summary>Ties the state to the table that its first commit has just created.</summary>
    public async Task BindAsync(string tableId)
    {
        if (inner.OuterRoot is null || await inner.ReadAsync(PointerPath) is not StateFile file)
            return;
        Pointer pointer = file.As(Pointer.Read);
        if (pointer.TableId is null && StateOf(pointer).OuterRoot == inner.OuterRoot)
            await inner.TryWriteAsync(PointerPath, (pointer with { TableId = tableId }).ToJson(), file.Version);
    }

    private async Task<TableState> FollowPointerAsync(Func<TableState, Task<string?>> readTableId, StateAccess access)
    {
        while (true)
        {
            // The pointer is read first. So if it names a table and there is none, that table has been deleted.
            StateFile? file = await inner.ReadAsync(PointerPath);
            Pointer? stored = file?.As(Pointer.Read);
            string? tableId = await readTableId(stored is null ? inner : StateOf(stored));
            Pointer wanted =
                stored is not null && (stored.TableId ?? tableId) == tableId
                    ? stored with
                    {
                        TableId = tableId,
                    }
                    : new(RunId.New(inner.Now), tableId, IsOutside: !await HasInnerStateAsync());
            if (
                wanted == stored
                || access == StateAccess.Read
                || await inner.TryWriteAsync(PointerPath, wanted.ToJson(), file?.Version)
            )
                return StateOf(wanted);
        }
    }

    /// <summary>A table of format version 1 keeps its state where it is.</summary>
    private async Task<bool> HasInnerStateAsync() =>
        await inner.List(inner.MarkerFolder).AnyAsync(inner.Cancel)
        || await inner.List(inner.RecordFolder).AnyAsync(inner.Cancel);

    private TableState StateOf(Pointer pointer) =>
        inner with
        {
            OuterRoot = $"{Home}{pointer.Generation}/",
            IsOutside = pointer.IsOutside,
        };

    /// <param name="TableId">Null until the table exists.</param>
    private sealed record Pointer(string Generation, string? TableId, bool IsOutside)
    {
        public static Pointer Read(JsonObject json) =>
            json.TextAt("generation") is string generation && RunId.IsValid(generation)
                ? new(generation, json.TextAt("table"), json.TextAt("state") != "inside")
                : throw new FormatException("expected an id in \"generation\"");

        public JsonObject ToJson() =>
            new()
            {
                ["generation"] = Generation,
                ["table"] = TableId,
                ["state"] = IsOutside ? "beside" : "inside",
            };
    }
}
