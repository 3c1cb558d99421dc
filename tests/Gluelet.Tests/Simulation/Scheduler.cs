namespace Gluelet.Tests.Simulation;

/// <summary>Runs asynchronous code on one thread in virtual time, so that a seed decides everything.</summary>
internal sealed class Scheduler : SynchronizationContext
{
    private readonly PriorityQueue<Action, (DateTimeOffset, long)> _due = new();
    private readonly HashSet<DateTimeOffset> _readings = [];
    private long _sequence;

    public DateTimeOffset Now { get; private set; } = new(2026, 3, 1, 0, 0, 0, TimeSpan.Zero);

    public override void Post(SendOrPostCallback d, object state) => After(TimeSpan.Zero, () => d(state));

    public void After(TimeSpan delay, Action action) => _due.Enqueue(action, (Now + delay, _sequence++));

    public Task Delay(TimeSpan delay)
    {
        TaskCompletionSource done = new();
        After(delay, done.SetResult);
        return done.Task;
    }

    /// <summary>Goes on until nothing is left to happen. The task of a process that was killed never ends.</summary>
    public TTask Run<TTask>(Func<TTask> start)
        where TTask : Task
    {
        var outer = Current;
        SetSynchronizationContext(this);
        try
        {
            var task = start();
            for (int steps = 0; _due.TryDequeue(out var action, out var when); steps++)
            {
                if (steps > 5_000_000)
                    throw new InvalidOperationException("the simulation does not end");
                if (action.Target is Timer { IsDisposed: true })
                    continue;
                Now = when.Item1;
                action();
            }

            return task;
        }
        finally
        {
            SetSynchronizationContext(outer);
        }
    }

    public void Advance(TimeSpan time) => Now += time;

    public TimeProvider ClockWith(TimeSpan skew) => new Clock(this, skew);

    private sealed class Clock(Scheduler scheduler, TimeSpan skew) : TimeProvider
    {
        /// <summary>No millisecond is given twice, so the random end of a run's id never decides an order.</summary>
        public override DateTimeOffset GetUtcNow()
        {
            var time = DateTimeOffset.FromUnixTimeMilliseconds((scheduler.Now + skew).ToUnixTimeMilliseconds());
            while (!scheduler._readings.Add(time))
                time = time.AddMilliseconds(1);
            return time;
        }

        public override ITimer CreateTimer(TimerCallback callback, object state, TimeSpan dueTime, TimeSpan period)
        {
            Timer timer = new(callback, state);
            scheduler.After(dueTime, timer.Fire);
            return timer;
        }
    }

    private sealed class Timer(TimerCallback callback, object state) : ITimer
    {
        public bool IsDisposed { get; private set; }

        public void Fire() => callback(state);

        public bool Change(TimeSpan dueTime, TimeSpan period) => throw new NotSupportedException();

        public void Dispose() => IsDisposed = true;

        public ValueTask DisposeAsync()
        {
            Dispose();
            return default;
        }
    }
}
