using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Storage;

namespace Gluelet.Sources.Files;

/// <summary>
/// Finds the new objects whose paths the table holds in another version. A claim does not know its path, so only a few
/// claims whose objects have left the listing are followed to their commits.
/// </summary>
internal static class ChangedObjects
{
    private const int MaxLookups = 32;

    public static string Warning(string path) =>
        $"{Printable.Escape(path)} changed after it was read. It is read again whole, "
        + "so the rows that it still holds from before will be IN THE TABLE TWICE. "
        + "Write each file once, under a temporary name, and rename it";

    /// <param name="vanished">The ids of objects that the table holds and the listing lacks.</param>
    public static async Task<IEnumerable<string>> FindAsync(
        Bookmark bookmark,
        IEnumerable<UInt128> vanished,
        IReadOnlyList<Split> fresh
    )
    {
        HashSet<string> ids = [.. vanished.Take(MaxLookups).Select(id => $"{id:x32}")];
        Claim?[] claims = await Concurrently.MapAsync([.. ids], id => bookmark.State.ReadClaimAsync(bookmark.Job, id));
        RunRecord?[] records = await Concurrently.MapAsync(
            [.. claims.OfType<Claim>().Select(claim => claim.Run).Distinct()],
            bookmark.State.ReadRecordAsync
        );
        return records
            .OfType<CommitRecord>()
            .SelectMany(record => record.Progress.Sources)
            .Where(source => ids.Contains(source.Id))
            .Select(source => source.Path)
            .Intersect(fresh.Select(split => split.Path));
    }
}
