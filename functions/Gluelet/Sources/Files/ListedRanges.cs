using Gluelet.Commits;
using Gluelet.Storage;

namespace Gluelet.Sources.Files;

/// <summary>The objects that a listing found in one range of paths.</summary>
/// <param name="Last">As in <see cref="SummaryRange"/>.</param>
/// <param name="Known">The summary's range that it is, or was cut from.</param>
internal sealed record ListedRange(string? Last, SummaryRange Known, List<StoredObject> Objects);

internal static class ListedRanges
{
    /// <summary>
    /// Cuts a sorted listing where the summary's ranges end, and divides a range that has grown to twice its size.
    /// </summary>
    /// <param name="ranges">From the one in which the listing starts.</param>
    public static async IAsyncEnumerable<ListedRange> CutAsync(
        IAsyncEnumerable<StoredObject> listing,
        IEnumerable<SummaryRange> ranges,
        int size
    )
    {
        Queue<SummaryRange> ahead = new(ranges);
        List<StoredObject> objects = [];
        await foreach (StoredObject found in listing)
        {
            while (ahead.Peek().Last is string last && PathOrder.IsAfter(found.Path, last))
            {
                yield return new(last, ahead.Dequeue(), objects);
                objects = [];
            }

            objects.Add(found);
            if (objects.Count < 2 * size)
                continue;
            yield return new(objects[size - 1].Path, ahead.Peek(), objects[..size]);
            objects = objects[size..];
        }

        foreach (SummaryRange range in ahead)
        {
            yield return new(range.Last, range, objects);
            objects = [];
        }
    }
}
