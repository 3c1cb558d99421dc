using Gluelet.Commits;

namespace Gluelet.Tests.Simulation;

/// <summary>Compactions and widenings that race the schedule's writers and each other.</summary>
internal sealed partial class Schedule
{
    private static readonly (string Path, string Type)[] s_widenings =
    [
        ("id", "double"),
        ("id", "double"),
        ("n", "double"),
        ("n", "string"),
        ("s.a", "bigint"),
    ];

    public bool HasUpkeep { get; init; }

    /// <summary>The commits of each kind of upkeep, before the faults end.</summary>
    public Dictionary<string, int> Upkeep { get; private set; } = [];

    private IEnumerable<Task> StartUpkeep() =>
        HasUpkeep ? Enumerable.Range(0, Dice.Next(1, 4)).Select(_ => KeepUpAsync()) : [];

    private async Task KeepUpAsync()
    {
        for (int calls = 0; calls < 2; calls++)
        {
            await _world.Scheduler.Delay(TimeSpan.FromMilliseconds(Dice.Next(1500)));
            await PauseAsync();
            var sandbox = NewSandbox();
            var (path, type) = Pick(s_widenings);
            long size = Pick([300, 1 << 20]);
            Task call =
                Dice.Next(3) == 0
                    ? TextMerger.WidenAsync(sandbox.Environment, _job.Target, path, type, size)
                    : CompactAsync(sandbox, size);
            if (await Task.WhenAny(call, sandbox.Death) == call && call.Exception?.InnerException is { } failure)
                _referee.Expect(
                    failure is SimulatedFault
                        || failure.Message.Contains("has no field")
                        || failure.Message.Contains("is not wider"),
                    $"upkeep failed: {failure}"
                );
            sandbox.IsSpared = false;
        }
    }

    private async Task CompactAsync(Sandbox sandbox, long size)
    {
        var result = await TextMerger.CompactAsync(
            sandbox.Environment,
            _job.Target,
            size,
            _world.Scheduler.Now.AddSeconds(Pick([0.5, 900, 900])),
            windowFiles: Pick([2, 1000])
        );
        _referee.Expect(
            result.Failures.All(failure => failure.StartsWith("time ran out", StringComparison.Ordinal)),
            $"compaction failed: {string.Join(' ', result.Failures)}"
        );
    }

    /// <summary>With no faults and no rivals, each finishes its work and leaves nothing behind.</summary>
    private void ExpectUpkeepToEnd()
    {
        Upkeep = new(_referee.Upkeep);
        if (!HasUpkeep || !_world.DataFiles().Any())
            return;
        var environment = new Sandbox(_world).Environment;
        _referee.Expect(
            _world.Await(() => TextMerger.CompactAsync(environment, _job.Target)).IsComplete,
            "compaction did not end"
        );
        _referee.Expect(
            _world.DataFiles().GroupBy(Path.GetDirectoryName).All(files => files.Count() == 1),
            "small files are left"
        );
        _world.Await(() => TextMerger.WidenAsync(environment, _job.Target, "id", "string"));
        _referee.Expect(
            _world.DataFiles().All(file => _world.Text(file).Contains("id:string")),
            "a file kept the old type"
        );
        _referee.Expect(!_world.Under(World.Lake + TableState.WideningPrefix).Any(), "left over: pieces of a widening");
        _referee.ExpectFreshPartitions();
        ExpectEveryRowOnce();
    }
}
