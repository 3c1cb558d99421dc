using System.Text.RegularExpressions;
using Gluelet.Commits;
using Gluelet.Storage;

namespace Gluelet.Tables.Delta.Log;

/// <summary>The versions and the complete checkpoints that a listing of the log shows.</summary>
internal sealed partial class DeltaListing
{
    private readonly List<DeltaCheckpoint> _checkpoints = [];
    private readonly string _table;
    private bool _hasFirstEntry;
    private bool _hasV2Checkpoint;

    private DeltaListing(string table) => _table = table;

    /// <summary>-1 if there is no log.</summary>
    public long Latest { get; private set; } = -1;

    public static async Task<DeltaListing> ReadAsync(TableState state)
    {
        DeltaListing listing = new(state.Folder);
        List<(long Version, int Parts, StoredObject File)> parts = [];
        await foreach (StoredObject file in state.List(state.Folder + DeltaLog.FolderName))
        {
            if (
                LogFile().Match(StorePath.NameOf(file.Path)) is not { Success: true } name
                || !long.TryParse(name.Groups["version"].Value, out long version)
            )
                continue;
            listing.Latest = Math.Max(listing.Latest, version);
            listing._hasFirstEntry |= version == 0 && name.Groups["entry"].Success;
            listing._hasV2Checkpoint |= name.Groups["v2"].Success;
            if (name.Groups["checkpoint"].Success && file.Size > 0)
                parts.Add((version, int.TryParse(name.Groups["parts"].Value, out int count) ? count : 1, file));
        }

        listing._checkpoints.AddRange(
            parts
                .GroupBy(part => (part.Version, part.Parts))
                .Where(group => group.Count() >= group.Key.Parts)
                .Select(group => new DeltaCheckpoint(
                    group.Key.Version,
                    [.. group.Take(group.Key.Parts).Select(part => part.File)]
                ))
        );
        return listing;
    }

    /// <summary>Where a replay up to a version starts. Null for the first entry.</summary>
    public DeltaCheckpoint? CheckpointFor(long version, bool readsParquet)
    {
        DeltaCheckpoint? newest = _checkpoints
            .Where(checkpoint => checkpoint.Version <= version)
            .MaxBy(checkpoint => checkpoint.Version);
        return newest is null && _hasV2Checkpoint && !_hasFirstEntry
                ? throw DeltaProtocol.Refusal(_table, "read", ["v2Checkpoint"])
            : readsParquet || !_hasFirstEntry ? newest
            : null;
    }

    [GeneratedRegex(
        @"^(?<version>[0-9]{20})\.((?<entry>json)"
            + @"|(?<checkpoint>checkpoint(\.[0-9]{10}\.(?<parts>[0-9]{10}))?\.parquet)"
            + @"|(?<v2>checkpoint\.[0-9a-fA-F-]{36}\.(json|parquet)))$"
    )]
    private static partial Regex LogFile();
}
