namespace Gluelet.Execution;

/// <summary>Runs the work of any number of callers on a bounded number of threads.</summary>
internal sealed class WorkerPool(int threads)
{
    private readonly TaskScheduler _scheduler = new ConcurrentExclusiveSchedulerPair(
        TaskScheduler.Default,
        threads
    ).ConcurrentScheduler;

    public Task<T> RunAsync<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.None, _scheduler);

    /// <summary>Gives the results in order, while the next few are being worked out.</summary>
    public async IAsyncEnumerable<TResult> MapAsync<TItem, TResult>(IEnumerable<TItem> items, Func<TItem, TResult> map)
    {
        Queue<Task<TResult>> ahead = [];
        foreach (TItem item in items)
        {
            ahead.Enqueue(RunAsync(() => map(item)));
            if (ahead.Count > threads)
                yield return await ahead.Dequeue();
        }

        while (ahead.Count > 0)
            yield return await ahead.Dequeue();
    }
}
