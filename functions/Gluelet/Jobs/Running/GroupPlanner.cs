using Gluelet.Storage;

namespace Gluelet.Jobs.Running;

/// <summary>Cuts a run's objects into groups, each of which is one commit.</summary>
internal sealed class GroupPlanner
{
    private const int MaxObjects = 10_000,
        MaxObjectsWithDeadline = 1_000;

    /// <summary>A guess for the first group, low enough for compressed input on a small function.</summary>
    private const double BytesPerSecond = 2e6,
        SecondsPerObject = 0.02;

    private static readonly TimeSpan s_longestMargin = TimeSpan.FromSeconds(10);

    private readonly Source _source;
    private readonly TimeProvider _clock;
    private readonly DateTimeOffset? _stop;
    private double _guessedSeconds;
    private DateTimeOffset _firstGroupStart;

    public GroupPlanner(Source source, TimeProvider clock, DateTimeOffset? deadline)
    {
        (_source, _clock, _stop) = (source, clock, StopBefore(deadline, clock));
    }

    public bool HasDeadline => _stop is not null;

    public bool HasTime => SecondsLeft > 0;

    private double SecondsLeft => (_stop - _clock.GetUtcNow())?.TotalSeconds ?? double.PositiveInfinity;

    /// <summary>Is cancelled when reading must stop. The margin that is left is for a commit under way, or for clearing up.</summary>
    public CancellationTokenSource StartTimer() => TimerOf(SecondsLeft, _clock);

    /// <summary>The same timer, for work that has no groups.</summary>
    public static CancellationTokenSource StartTimer(TimeProvider clock, DateTimeOffset? deadline) =>
        TimerOf((StopBefore(deadline, clock) - clock.GetUtcNow())?.TotalSeconds ?? double.PositiveInfinity, clock);

    /// <summary>How many of the objects <c>boundedFiles</c> and <c>boundedSize</c> allow. One larger than the bound goes alone.</summary>
    public int CountWithinBounds(List<StoredObject> sources) =>
        Take(sources, 0, _source.BoundedFiles ?? long.MaxValue, _source.BoundedBytes, double.PositiveInfinity);

    /// <summary>Objects that may need all the time come last, so that they cannot hold back the rest run after run.</summary>
    public List<StoredObject> Order(List<StoredObject> sources)
    {
        double share = SecondsLeft / 4;
        return HasDeadline ? [.. sources.OrderBy(source => Guess(source) > share ? source.Size : 0)] : sources;
    }

    /// <summary>The group that starts at an index. Its size follows the pace of the groups before it.</summary>
    public List<StoredObject> Next(List<StoredObject> sources, int start)
    {
        if (_guessedSeconds == 0)
            _firstGroupStart = _clock.GetUtcNow();
        double pace =
            _guessedSeconds == 0
                ? 2
                : Math.Max((_clock.GetUtcNow() - _firstGroupStart).TotalSeconds / _guessedSeconds, 0.01);
        int limit =
            !_source.GroupsFiles ? 1
            : HasDeadline ? MaxObjectsWithDeadline
            : MaxObjects;
        List<StoredObject> group = sources.GetRange(
            start,
            Take(sources, start, limit, _source.GroupBytes, SecondsLeft / 2 / pace)
        );
        _guessedSeconds += group.Sum(Guess);
        return group;
    }

    private static DateTimeOffset? StopBefore(DateTimeOffset? deadline, TimeProvider clock) =>
        deadline is DateTimeOffset end
            ? end - TimeSpan.FromTicks(Math.Clamp((end - clock.GetUtcNow()).Ticks / 5, 0, s_longestMargin.Ticks))
            : null;

    private static CancellationTokenSource TimerOf(double seconds, TimeProvider clock) =>
        seconds < TimeSpan.FromDays(30).TotalSeconds ? new(TimeSpan.FromSeconds(Math.Max(seconds, 0)), clock) : new();

    private static double Guess(StoredObject source) => SecondsPerObject + (source.Size / BytesPerSecond);

    private static int Take(List<StoredObject> sources, int start, long maxObjects, long? maxBytes, double maxSeconds)
    {
        int count = 0;
        for ((long bytes, double seconds) = (0, 0); start + count < sources.Count && count < maxObjects; count++)
        {
            bytes += sources[start + count].Size;
            seconds += Guess(sources[start + count]);
            if (count > 0 && (bytes > maxBytes || seconds > maxSeconds))
                break;
        }

        return count;
    }
}
