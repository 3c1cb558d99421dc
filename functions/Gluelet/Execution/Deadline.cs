namespace Gluelet.Execution;

/// <summary>When work must stop, so that there is time left for a commit under way or for clearing up.</summary>
internal sealed class Deadline
{
    private static readonly TimeSpan s_longestMargin = TimeSpan.FromSeconds(10);

    private readonly TimeProvider _clock;
    private readonly DateTimeOffset? _stop;

    /// <param name="end">When the process may be killed. Null if it has all the time.</param>
    public Deadline(TimeProvider clock, DateTimeOffset? end)
    {
        _clock = clock;
        if (end is DateTimeOffset time)
            _stop =
                time - TimeSpan.FromTicks(Math.Clamp((time - clock.GetUtcNow()).Ticks / 5, 0, s_longestMargin.Ticks));
    }

    public bool IsSet => _stop is not null;

    public bool HasTime => SecondsLeft > 0;

    public double SecondsLeft => (_stop - _clock.GetUtcNow())?.TotalSeconds ?? double.PositiveInfinity;

    /// <summary>Is cancelled when the time is up.</summary>
    public CancellationTokenSource StartTimer()
    {
        double seconds = SecondsLeft;
        return seconds < TimeSpan.FromDays(30).TotalSeconds
            ? new(TimeSpan.FromSeconds(Math.Max(seconds, 0)), _clock)
            : new();
    }
}
