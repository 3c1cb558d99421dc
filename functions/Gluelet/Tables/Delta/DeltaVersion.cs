using System.Text.Json.Nodes;
using Gluelet.Commits;
using Gluelet.Tables.Delta.Log;
using Gluelet.Types;

namespace Gluelet.Tables.Delta;

internal sealed class DeltaVersion(TableState state, DeltaHead head) : ITableVersion
{
    public string? TableId => head.Metadata.TextAt("id");

    public long Number => head.Version;

    public StructType Schema { get; } = head.Schema!;

    public IReadOnlyList<string> PartitionKeys { get; } = head.PartitionKeys;

    public async Task<IReadOnlyList<TableFile>> ListFilesAsync(long version) =>
        [.. (await DeltaReplay.LiveFilesAsync(state, head with { Version = version })).Select(FileOf)];

    public IAsyncEnumerable<VersionChange> ListChangesAsync(long since, Func<long, Exception> lost) =>
        new DeltaLog(state).ReadAsync(since + 1, head.Version - since, step: 1, lost).Select(ChangeOf);

    private static bool ChangesData(JsonObject action) => action["dataChange"]?.ToString() != "false";

    /// <summary>A size of zero would have the file passed over as empty.</summary>
    private static TableFile FileOf(DeltaFile file) =>
        new(file.Path, DeltaTableFormat.FormatName, Math.Max(file.Size, 1), file.Modified, file.PartitionValues);

    private VersionChange ChangeOf(DeltaEntry entry)
    {
        if (entry.All("remove").Any(ChangesData))
            return new(entry.Version, Added: [], RemovesRows: true);
        ILookup<bool, TableFile> hasNewRows = entry
            .All("add")
            .ToLookup(ChangesData, add => FileOf(DeltaFile.Of(state.Folder, add, PartitionKeys)));
        return new(entry.Version, [.. hasNewRows[true]], RemovesRows: false) { Merged = [.. hasNewRows[false]] };
    }
}
