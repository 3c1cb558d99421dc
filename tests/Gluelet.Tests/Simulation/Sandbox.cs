using Gluelet.Execution;
using Gluelet.Jobs;
using Gluelet.Tables;

namespace Gluelet.Tests.Simulation;

internal enum Fault
{
    None,

    /// <summary>The request fails and does nothing.</summary>
    Refuse,

    /// <summary>It is carried out, and then fails.</summary>
    LoseReply,

    /// <summary>It is carried out twice, as by a client that retries, and gives the second answer.</summary>
    Repeat,

    /// <summary>It fails, and is carried out later.</summary>
    LandLate,

    /// <summary>The whole process stops for a while before it is sent.</summary>
    Stall,

    /// <summary>The process dies as it is sent. It may still arrive.</summary>
    Kill,
}

internal sealed class SimulatedFault(string request) : IOException($"simulated fault in {request}");

/// <summary>One process, whose every request takes time and may meet a fault.</summary>
internal sealed class Sandbox
{
    private static readonly TimeSpan[] s_stalls =
    [
        .. new[] { 0.5, 2, 5, 5, 5, 40, 40, 7200 }.Select(seconds => TimeSpan.FromSeconds(seconds)),
    ];

    private readonly World _world;
    private readonly TaskCompletionSource _death = new();
    private DateTimeOffset _frozenUntil;

    public Sandbox(World world, TimeSpan skew = default)
    {
        _world = world;
        MemoryCatalog catalog = new(world, this);
        Environment = new(new MemoryStore(world, this), _ => catalog, MemoryBudget.FromMegabytes(128))
        {
            Clock = world.Scheduler.ClockWith(skew),
            SummaryRangeSize = world.SummaryRangeSize,
        };
    }

    public JobEnvironment Environment { get; }

    /// <summary>Chooses the fault of a request, such as <c>PUT s3://lake/...</c>.</summary>
    public Func<string, Fault> Faults { get; set; } = _ => Fault.None;

    public TimeSpan? StallTime { get; set; }

    public List<string> Requests { get; } = [];

    public Task Death => _death.Task;

    /// <summary>Ends the faults, for a process in a state whose repair is promised only if it lives.</summary>
    public bool IsSpared { get; set; }

    public JobRunner RunnerOf(Job job) => new(job, Environment, new TextConverter(Environment, job.Target));

    /// <param name="needsLuck">Whether carrying the request out now does harm that only this process can mend.</param>
    public async Task<T> RequestAsync<T>(
        string request,
        Func<T> effect,
        CancellationToken cancel,
        Func<bool> needsLuck = null
    )
    {
        cancel.ThrowIfCancellationRequested();
        await TravelAsync(isReply: true);
        Requests.Add(request);
        var fault = IsSpared ? Fault.None : Faults(request);
        if (fault == Fault.Stall)
        {
            _frozenUntil = _world.Scheduler.Now + (StallTime ?? AnyStall());
            await TravelAsync(isReply: true);
        }

        if (fault == Fault.Kill)
            _death.TrySetResult();
        if (fault == Fault.LandLate && needsLuck is null)
            _world.Scheduler.After(AnyStall(), () => effect());
        if (fault is Fault.Refuse or Fault.LandLate)
            throw new SimulatedFault(request);

        await TravelAsync(isReply: false);
        bool isHarmful = needsLuck?.Invoke() == true;
        T result = Death.IsCompleted && (isHarmful || _world.Dice.Next(2) == 0) ? default : effect();
        IsSpared |= isHarmful;
        await TravelAsync(isReply: true);
        if (fault == Fault.Repeat && needsLuck?.Invoke() != true && !isHarmful)
            result = effect();
        return fault == Fault.LoseReply && !isHarmful ? throw new SimulatedFault(request) : result;
    }

    private TimeSpan AnyStall() => s_stalls[_world.Dice.Next(s_stalls.Length)];

    private async Task TravelAsync(bool isReply)
    {
        await _world.Scheduler.Delay(TimeSpan.FromMilliseconds(_world.Dice.Next(1, 20)));
        while (isReply && _frozenUntil > _world.Scheduler.Now)
            await _world.Scheduler.Delay(_frozenUntil - _world.Scheduler.Now);
        if (isReply && Death.IsCompleted)
            await new TaskCompletionSource().Task;
    }
}
