using Gluelet.Jobs;
using Gluelet.Sources.Table;
using Gluelet.Tables;

namespace Gluelet.Tests.Simulation;

/// <summary>
/// One seeded story of a job that copies a Delta table. The table is appended to, compacted and overwritten. Several
/// runs of the job race under faults, some with a predicate and some in the mode overwrite.
/// </summary>
internal sealed class FollowerSchedule
{
    public const string Copy = "s3://lake/copy/";

    private static readonly Fault[] s_faults =
    [
        Fault.Refuse,
        Fault.LoseReply,
        Fault.Repeat,
        Fault.LandLate,
        Fault.Stall,
        Fault.Stall,
        Fault.Kill,
    ];

    private readonly World _world;
    private readonly DeltaReferee _upstream;
    private readonly double _faultRate;
    private readonly bool _isOverwritten;
    private readonly bool _hasPredicates;
    private int _nextId;

    public FollowerSchedule(int seed, Action<World> sabotage = null)
    {
        _world = new(seed) { PageSize = seed % 2 == 0 ? 2 : 1000 };
        _upstream = new(_world);
        _faultRate = Pick([0, 0.01, 0.03, 0.06]);
        _isOverwritten = Dice.Next(2) == 0;
        _hasPredicates = !_isOverwritten && Dice.Next(2) == 0;
        sabotage?.Invoke(_world);
    }

    /// <summary>How often the job stopped because rows of its source were replaced.</summary>
    public int Stops { get; private set; }

    private Random Dice => _world.Dice;

    /// <exception cref="BrokenPromise">A row was lost or doubled.</exception>
    public void Play()
    {
        Race(AppendUpstreamAsync);
        for (int round = 0; round < 3; round++)
        {
            Race(ChangeUpstreamAsync, () => FollowAsync(SaveMode.Append), () => FollowAsync(SaveMode.Append));
            // The source stands still meanwhile: an append that commits just before an overwrite is replaced by it.
            if (_isOverwritten)
                Race(
                    () => FollowAsync(SaveMode.Overwrite),
                    () => FollowAsync(SaveMode.Append),
                    () => FollowAsync(SaveMode.Append)
                );
        }

        CatchUp();
        Race(AppendUpstreamAsync);
        _world.Scheduler.Advance(TimeSpan.FromDays(2));
        _world.Run(JobOf(SaveMode.Append));
        ExpectSameRows();
        _upstream.ThrowIfBroken();
    }

    private static Job JobOf(SaveMode mode, string predicate = null)
    {
        SnapshotSource table = new(TableFormats.Named("delta"), World.Lake)
        {
            Predicates = predicate is null ? [] : [predicate],
        };
        return World.JobOf("copy", mode, target => target with { Folder = Copy, Table = null }, _ => new(table));
    }

    private void CatchUp()
    {
        if (Record.Exception(() => _world.Run(JobOf(SaveMode.Append))) is { } failure)
        {
            Judge(failure);
            _world.Run(JobOf(SaveMode.Overwrite));
        }

        ExpectSameRows();
    }

    private void ExpectSameRows()
    {
        var files = _world.Under(Copy).Where(path => !path.Contains("/_gluelet/"));
        string copied = string.Join(' ', files.SelectMany(_world.RowsOf).Order(StringComparer.Ordinal));
        _upstream.Expect(copied == _upstream.Rows, $"the table has [{_upstream.Rows}] and its copy [{copied}]");
    }

    private void Race(params Func<Task>[] starts) =>
        _world.Await(async () =>
        {
            await Task.WhenAll(starts.Select(start => start()));
            return true;
        });

    private async Task ChangeUpstreamAsync()
    {
        for (int changes = Dice.Next(1, 4); changes > 0; changes--)
        {
            await PauseAsync();
            await (
                Dice.Next(5) switch
                {
                    0 => TextMerger.CompactAsync(
                        new Sandbox(_world).Environment,
                        Upstream(Referee.Appender, SaveMode.Append).Target
                    ),
                    1 when _isOverwritten => WriteUpstreamAsync(Referee.Static, SaveMode.Overwrite, key: 0),
                    _ => AppendUpstreamAsync(),
                }
            );
        }
    }

    private static Job Upstream(string name, SaveMode mode) => DeltaSchedule.JobOf(name, mode, hasCatalog: false);

    private Task AppendUpstreamAsync() => WriteUpstreamAsync(Referee.Appender, SaveMode.Append, key: _nextId);

    private async Task WriteUpstreamAsync(string name, SaveMode mode, int key)
    {
        var rows = Enumerable.Range(0, Dice.Next(1, 4)).Select(_ => $"{_nextId++},{Pick(["a", "b"])}");
        _world.Drop($"{name}/{key}", string.Join(' ', rows));
        await new Sandbox(_world).RunnerOf(Upstream(name, mode)).RunAsync(null, default);
    }

    private async Task FollowAsync(SaveMode mode)
    {
        await PauseAsync();
        var job = JobOf(mode, _hasPredicates ? Pick([null, "day = 'a'", "day = 'b'"]) : null);
        job = job with
        {
            Source = job.Source with { GroupsFiles = Dice.Next(2) == 0, BoundedFiles = Pick<long?>([null, 1]) },
        };
        Sandbox sandbox = new(_world) { Faults = _ => Dice.NextDouble() < _faultRate ? Pick(s_faults) : Fault.None };
        var call = sandbox.RunnerOf(job).RunAsync(null, default);
        if (await Task.WhenAny(call, sandbox.Death) == call && call.Exception?.InnerException is { } failure)
            Judge(failure);
    }

    private void Judge(Exception failure)
    {
        bool isStopped = _isOverwritten && failure.Message.Contains("had rows replaced or deleted");
        Stops += isStopped ? 1 : 0;
        _upstream.Expect(isStopped || failure is SimulatedFault, $"a run failed: {failure}");
    }

    private T Pick<T>(T[] choices) => choices[Dice.Next(choices.Length)];

    private Task PauseAsync() => _world.Scheduler.Delay(TimeSpan.FromMilliseconds(Dice.Next(Pick([10, 500, 2500]))));
}
