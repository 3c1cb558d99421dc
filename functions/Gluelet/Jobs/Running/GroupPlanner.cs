using Gluelet.Execution;
using Gluelet.Sources;
using Gluelet.Storage;

namespace Gluelet.Jobs.Running;

/// <summary>Cuts a run's splits into groups, each of which is one commit.</summary>
internal sealed class GroupPlanner
{
    private const int MaxSplits = 10_000;
    private const int MaxSplitsWithDeadline = 1_000;

    // A guess for the first group, low enough for compressed input on a small function.
    private const double BytesPerSecond = 2e6;
    private const double SecondsPerSplit = 0.02;

    private readonly TimeProvider _clock;
    private readonly int _maxSplits;
    private readonly long? _maxBytes;
    private double _guessedSeconds;
    private DateTimeOffset _firstGroupStart;

    private GroupPlanner(TimeProvider clock, Deadline deadline, int maxSplits, long? maxBytes) =>
        (_clock, Deadline, _maxSplits, _maxBytes) = (clock, deadline, maxSplits, maxBytes);

    public Deadline Deadline { get; }

    public static GroupPlanner For(Source source, TimeProvider clock, Deadline deadline)
    {
        int most = deadline.IsSet ? MaxSplitsWithDeadline : MaxSplits;
        return new(clock, deadline, source.GroupsFiles ? most : 1, source.GroupBytes);
    }

    /// <summary>For work that cannot be left for a later run.</summary>
    public static GroupPlanner OneGroup(TimeProvider clock) =>
        new(clock, new(clock, end: null), int.MaxValue, maxBytes: null);

    /// <summary>
    /// Splits that may need all the time come last, so that they cannot hold back the rest run after run.
    /// </summary>
    public List<Split> Order(IReadOnlyList<Split> splits)
    {
        double share = Deadline.SecondsLeft / 4;
        return Deadline.IsSet ? [.. splits.OrderBy(split => Guess(split) > share ? split.Size : 0)] : [.. splits];
    }

    /// <summary>The group that starts at an index. Its size follows the pace of the groups before it.</summary>
    public List<Split> Next(List<Split> splits, int start)
    {
        if (_guessedSeconds == 0)
            _firstGroupStart = _clock.GetUtcNow();
        double pace =
            _guessedSeconds == 0
                ? 2
                : Math.Max((_clock.GetUtcNow() - _firstGroupStart).TotalSeconds / _guessedSeconds, 0.01);
        double maxSeconds = Deadline.SecondsLeft / 2 / pace;

        List<Split> group = [];
        long bytes = 0;
        double seconds = 0;
        foreach (Split split in splits.Skip(start).Take(_maxSplits))
        {
            bytes += split.Size;
            seconds += Guess(split);
            if (group.Count > 0 && (bytes > _maxBytes || seconds > maxSeconds))
                break;
            group.Add(split);
        }

        _guessedSeconds += group.Sum(Guess);
        return group;
    }

    private static double Guess(Split split) => SecondsPerSplit + (split.Size / BytesPerSecond);
}
