namespace Gluelet.Execution;

internal static class Concurrently
{
    /// <summary>
    /// Enough requests in flight to hide S3's latency, and far below Lambda's 1,024 file descriptors.
    /// </summary>
    public const int Requests = 16;

    /// <summary>
    /// Maps items with a bounded number of calls in flight. After a failure it starts no more, and waits for those
    /// under way. Unlike <see cref="Parallel"/> it stays on the caller's synchronisation context, which the commit
    /// simulation relies on.
    /// </summary>
    public static async Task<TResult[]> MapAsync<TItem, TResult>(
        IReadOnlyList<TItem> items,
        Func<TItem, Task<TResult>> map
    )
    {
        TResult[] results = new TResult[items.Count];
        int next = -1;

        async Task LaneAsync()
        {
            try
            {
                for (int i = Interlocked.Increment(ref next); i < items.Count; i = Interlocked.Increment(ref next))
                    results[i] = await map(items[i]);
            }
            catch
            {
                Volatile.Write(ref next, items.Count);
                throw;
            }
        }

        await Task.WhenAll(Enumerable.Range(0, Math.Min(Requests, items.Count)).Select(_ => LaneAsync()));
        return results;
    }

    /// <summary>For work that blocks, which must not hold a pool thread that its downloads and uploads need.</summary>
    public static Task<T> OnOwnThreadAsync<T>(Func<T> work, CancellationToken cancel) =>
        Task.Factory.StartNew(work, cancel, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public static Task OnOwnThreadAsync(Action work, CancellationToken cancel) =>
        Task.Factory.StartNew(work, cancel, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public static Task ForEachAsync<TItem>(IReadOnlyList<TItem> items, Func<TItem, Task> action) =>
        MapAsync(items, async item =>
        {
            await action(item);
            return true;
        });
}
