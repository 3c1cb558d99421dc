using System.Text.Json.Nodes;
using Gluelet.Commits;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tables.Delta.Log;

namespace Gluelet.Jobs.Delta;

/// <summary>
/// What a job with a bookmark reads of a Delta table: the files of the version that it first met, and then those that each later version
/// adds as new data. Merged files are not among them. Claims still decide what has been read; the position only says where to look.
/// </summary>
/// <param name="target">Keeps the position.</param>
internal sealed class DeltaFeed(DeltaSource source, TableState target, string job, bool saves)
{
    private readonly List<(long Version, List<StoredObject> Objects)> _steps = [];
    private StateFile? _position;

    private string Path => target.DeltaPositionPath(job);

    /// <summary>Null unless the job follows a Delta table.</summary>
    public static DeltaFeed? Of(Job job, TableState target, bool saves) =>
        job is { Source.Delta: DeltaSource source, Bookmark: not BookmarkMode.Disable, Target.Mode: SaveMode.Append }
            ? new(source, target, job.Name, saves)
            : null;

    public async Task<List<StoredObject>> ListAsync()
    {
        // The position is read before the log, so that it is never ahead of the schema.
        _position = await target.ReadAsync(Path);
        DeltaHead head = await source.OpenAsync(target.Cancel);
        JsonObject start = _position?.Content ?? PositionAt(head.Metadata.TextAt("id"), head.Version, isWhole: true);
        if (_position is null && saves)
        {
            // Racing runs must start from one version, or one would read the small files and the other the merged ones.
            await target.TryWriteAsync(Path, start);
            return await ListAsync();
        }

        long from = start.NumberAt("version") ?? 0;
        if (start.TextAt("table") != head.Metadata.TextAt("id") || (from > head.Version && source.Version is null))
            throw Stop("is no longer the table that the bookmark follows");
        TableState state = source.StateOf(target.Cancel);
        if (start.At("whole")?.ToString() == "true" && from <= head.Version)
            _steps.Add((from, source.ObjectsOf(await DeltaReplay.LiveFilesAsync(state, head with { Version = from }))));
        await foreach (
            DeltaEntry entry in new DeltaLog(state).ReadAsync(from + 1, head.Version - from, step: 1, gone =>
                Stop($"has lost version {gone} of its log, which the job has not read")
            )
        )
        {
            bool changesRows = entry.All("remove").Any(ChangesData);
            if (changesRows && !source.SkipsChanges)
                throw Stop(
                    $"had rows replaced or deleted in version {entry.Version}, which an append cannot follow",
                    ". With skipChangeCommits, such versions are passed over"
                );
            _steps.Add(
                (
                    entry.Version,
                    changesRows
                        ? []
                        : source.ObjectsOf(
                            entry
                                .All("add")
                                .Where(ChangesData)
                                .Select(add => DeltaFile.Of(source.Folder, add, head.PartitionKeys))
                        )
                )
            );
        }

        return [.. _steps.SelectMany(step => step.Objects)];
    }

    /// <summary>Moves the position past the versions whose files are all in the target.</summary>
    public async Task AdvanceAsync(IEnumerable<StoredObject> unfinished)
    {
        HashSet<string> left = [.. unfinished.Select(file => file.Path)];
        if (
            saves
            && _steps.TakeWhile(step => !step.Objects.Exists(file => left.Contains(file.Path))).ToArray()
                is [.., (long version, _)]
        )
            await target.TryWriteAsync(
                Path,
                PositionAt(_position!.Content.TextAt("table"), version, isWhole: false),
                _position.Version
            );
    }

    private static bool ChangesData(JsonObject action) => action["dataChange"]?.ToString() != "false";

    private static JsonObject PositionAt(string? table, long version, bool isWhole) =>
        new()
        {
            ["table"] = table,
            ["version"] = version,
            ["whole"] = isWhole,
        };

    private GlueletException Stop(string what, string more = "") =>
        new(
            $"The source {Printable.Escape(source.Folder)} {what}. Nothing was read. Use the mode overwrite, or a new target{more}."
        );
}
