using System.Runtime.ExceptionServices;

namespace Gluelet.Execution;

/// <summary>One thread's part in an <see cref="OrderedPipeline{TItem}"/>.</summary>
internal interface IPipelineWorker<TItem>
    where TItem : class
{
    /// <summary>The next item, or null at the end. One worker at a time.</summary>
    TItem? Take();

    /// <summary>Whether the item needs so much memory that it must be alone in the pipeline.</summary>
    bool IsLarge(TItem item) => false;

    /// <summary>Runs beside the other workers.</summary>
    void Process(TItem item);

    /// <summary>One worker at a time, in the order taken, and not always the one that processed the item.</summary>
    void Deliver(TItem item);
}

/// <summary>
/// Processes items on several threads and delivers them in order. Each thread takes its own next item, rather than
/// having one handed over as in TPL Dataflow, so the bytes that it read are still in its core's cache.
/// </summary>
internal sealed class OrderedPipeline<TItem>(
    int threads,
    Func<IPipelineWorker<TItem>> createWorker,
    CancellationToken cancel
)
    where TItem : class
{
    /// <summary>Nested types are walked by recursion, up to the highest nesting limit.</summary>
    private const int StackBytes = 16 << 20;

    private readonly Lock _taking = new();
    private readonly object _state = new();
    private readonly Dictionary<long, TItem> _processed = [];
    private readonly List<Thread> _threads = [];
    private long _taken;
    private long _delivered;
    private bool _ended;
    private bool _lastIsLarge;
    private bool _isDelivering;
    private ExceptionDispatchInfo? _failure;

    /// <summary>Returns once every item is delivered, or throws the first exception of any worker.</summary>
    public void Run()
    {
        StartThread();

        // Only the first thread starts others, so the list is complete once it has ended.
        for (int i = 0; i < _threads.Count; i++)
            _threads[i].Join();
        _failure?.Throw();
    }

    private void StartThread()
    {
        Thread thread = new(Work, StackBytes) { IsBackground = true, Name = "gluelet worker" };
        _threads.Add(thread);
        thread.Start();
    }

    private void Work()
    {
        try
        {
            IPipelineWorker<TItem> worker = createWorker();
            while (Take(worker, out long number) is TItem item)
            {
                // The first item runs alone: it fixes the schema for the others, and is often the only one.
                while (number == 1 && _threads.Count < threads)
                    StartThread();
                worker.Process(item);
                DeliverInOrder(worker, item, number);
            }
        }
        catch (Exception failure)
        {
            lock (_state)
            {
                _failure ??= ExceptionDispatchInfo.Capture(failure);
                Monitor.PulseAll(_state);
            }
        }
    }

    private TItem? Take(IPipelineWorker<TItem> worker, out long number)
    {
        lock (_taking)
        {
            number = _taken;
            if (!WaitUntilInFlight(atMost: _lastIsLarge ? 0 : 2 * threads - 1) || _ended)
                return null;

            cancel.ThrowIfCancellationRequested();
            _ended = true;
            TItem? item = worker.Take();
            _ended = item is null;
            _lastIsLarge = item is not null && worker.IsLarge(item);
            if (_lastIsLarge && !WaitUntilInFlight(atMost: 0))
                return null;
            _taken++;
            return item;
        }
    }

    /// <summary>False after a failure.</summary>
    private bool WaitUntilInFlight(int atMost)
    {
        lock (_state)
        {
            while (_failure is null && _taken - _delivered > atMost)
                Monitor.Wait(_state);
            return _failure is null;
        }
    }

    private void DeliverInOrder(IPipelineWorker<TItem> worker, TItem item, long number)
    {
        lock (_state)
        {
            _processed[number] = item;
            if (_isDelivering)
                return;
            _isDelivering = true;
        }

        while (true)
        {
            TItem? next;
            lock (_state)
            {
                if (_failure is not null || !_processed.Remove(_delivered, out next))
                {
                    _isDelivering = false;
                    return;
                }
            }

            worker.Deliver(next);
            lock (_state)
            {
                _delivered++;
                Monitor.PulseAll(_state);
            }
        }
    }
}
