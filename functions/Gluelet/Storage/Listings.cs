using Gluelet.Execution;

namespace Gluelet.Storage;

internal static class Listings
{
    /// <summary>
    /// Merges sorted listings, and gives each path once. A listing is begun only when the merge nears it.
    /// </summary>
    /// <param name="listings">Each with a path that none of its objects comes before, such as its folder.</param>
    public static async IAsyncEnumerable<StoredObject> MergeAsync(
        IEnumerable<(string Start, IAsyncEnumerable<StoredObject> Objects)> listings
    )
    {
        Queue<IAsyncEnumerable<StoredObject>> waiting = [];
        Queue<string> starts = [];
        foreach (
            (string start, IAsyncEnumerable<StoredObject> objects) in listings.OrderBy(
                each => each.Start,
                PathOrder.Comparer
            )
        )
        {
            starts.Enqueue(start);
            waiting.Enqueue(objects);
        }

        PriorityQueue<IAsyncEnumerator<StoredObject>, string> open = new(PathOrder.Comparer);
        string? previous = null;
        try
        {
            while (open.Count + waiting.Count > 0)
            {
                if (
                    starts.TryPeek(out string? next)
                    && !(open.TryPeek(out _, out string? first) && PathOrder.IsAfter(next, first))
                )
                {
                    await BeginSomeAsync();
                    continue;
                }

                IAsyncEnumerator<StoredObject> listing = open.Dequeue();
                if (listing.Current.Path != previous)
                    yield return listing.Current;
                previous = listing.Current.Path;
                await KeepAsync(listing, await listing.MoveNextAsync());
            }
        }
        finally
        {
            foreach ((IAsyncEnumerator<StoredObject> listing, _) in open.UnorderedItems)
                await listing.DisposeAsync();
        }

        // Several at once, since each takes a request.
        async Task BeginSomeAsync()
        {
            List<IAsyncEnumerator<StoredObject>> begun = [];
            while (begun.Count < Concurrently.Requests && starts.TryDequeue(out _))
                begun.Add(waiting.Dequeue().GetAsyncEnumerator());
            bool[] haveObjects = await Concurrently.MapAsync(begun, listing => listing.MoveNextAsync().AsTask());
            foreach ((IAsyncEnumerator<StoredObject> listing, bool hasObject) in begun.Zip(haveObjects))
                await KeepAsync(listing, hasObject);
        }

        ValueTask KeepAsync(IAsyncEnumerator<StoredObject> listing, bool hasObject)
        {
            if (!hasObject)
                return listing.DisposeAsync();
            open.Enqueue(listing, listing.Current.Path);
            return default;
        }
    }
}
