using System.Text.Json.Nodes;
using Gluelet.Commits;
using Gluelet.Storage;
using Gluelet.Time;
using Gluelet.Transforms;
using Gluelet.Types;

namespace Gluelet.Tables.Maintenance.Widening;

/// <summary>
/// The widenings that jobs have asked for. Each is a note in the table's state until somebody has made it. The values
/// wait in the rescue column, so a note that is lost or repeated costs no row.
/// </summary>
internal sealed class WantedWidenings(Target target, ITable table, IFileMerger merger)
{
    // A table up to this size is rewritten in a few seconds, and so by the run that needs it.
    private const int SmallFiles = 500;
    private const long SmallBytes = 128 << 20;

    private readonly TableState _state = table.State;

    private string Folder => $"{_state.Root}wanted-types/";

    public Task NoteAsync(WiderType wanted) =>
        _state.TryWriteAsync(
            Folder + StateFile.Digest($"{wanted.Field}\n{wanted.Type}"),
            new()
            {
                ["field"] = wanted.Field,
                ["type"] = $"{wanted.Type}",
                ["rescueColumn"] = wanted.RescueColumn.Name,
                ["locale"] = wanted.RescueColumn.Locale?.Tag,
            }
        );

    /// <summary>The paths of the notes.</summary>
    public ValueTask<List<string>> ListAsync() => _state.ListPathsAsync(Folder);

    public async Task<bool> IsTableSmallAsync() =>
        await table.ListFilesAsync(limit: SmallFiles) is { Rest: null, Files: { Count: <= SmallFiles } files }
        && files.Sum(file => file.Object.Size) <= SmallBytes;

    /// <param name="tell">Gets what became of each.</param>
    public async Task RunAsync(List<string> notes, Action<string> tell)
    {
        foreach (string note in notes)
        {
            if ((await _state.ReadAsync(note))?.As(Read) is WiderType wanted)
                await WidenAsync(wanted, tell);
            await _state.DeleteAsync([note]);
        }
    }

    private static WiderType Read(JsonObject json) =>
        new(
            json.TextAt("field") ?? "",
            DdlParser.ParseType(json.TextAt("type") ?? ""),
            new(json.TextAt("rescueColumn") ?? "", NumberLocale.Find(json.TextAt("locale") ?? ""))
        );

    /// <summary>Another note, or a person, may have widened the field since.</summary>
    private static TypeChange ChangeFor(WiderType wanted, StructType schema)
    {
        FieldPath path = FieldPath.Parse(wanted.Field);
        DataType from = TypeChange.LeafOf(schema, path);
        DataType to = TypeMerge.Widest(from, wanted.Type);
        return TypeChange.Of(schema, path, to.IsNumber && TypeMerge.IsWidening(from, to) ? to : from);
    }

    private async Task WidenAsync(WiderType wanted, Action<string> tell)
    {
        try
        {
            WideningRun run = new(target, table, merger, schema => ChangeFor(wanted, schema))
            {
                RescueColumn = wanted.RescueColumn,
            };
            WideningResult result = await run.RunAsync();
            if (result.Change.From != result.Change.To)
                tell(result.Describe(target.Table?.ToString() ?? target.Folder));
        }
        catch (InvalidJobException refused)
        {
            tell($"{Printable.Excerpt(wanted.Field)} is not widened to {wanted.Type}: {refused.Message}");
        }
    }
}
