using Gluelet.Commits;
using Gluelet.Jobs;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Tests.Simulation;

/// <summary>
/// One seeded story: objects arrive, several writers race for them under faults, and then the faults end.
/// </summary>
internal sealed partial class Schedule
{
    private static readonly string[] s_columns =
    [
        "",
        "",
        "n bigint",
        "n string",
        "s struct<a:int>",
        "s struct<b:int>",
        "s struct<c:int,a:string>",
        "m double",
    ];
    private static readonly Fault[] s_faults =
    [
        Fault.Refuse,
        Fault.LoseReply,
        Fault.Repeat,
        Fault.Repeat,
        Fault.LandLate,
        Fault.Stall,
        Fault.Stall,
        Fault.Stall,
        Fault.Kill,
        Fault.Kill,
    ];

    private readonly World _world;
    private readonly Referee _referee;
    private readonly bool _hasCatalog;
    private readonly double _faultRate;
    private readonly int _longestPause;
    private readonly Job _job;
    private readonly List<StoredObject> _events = [];
    private readonly Dictionary<StoredObject, string[]> _rows = [];
    private readonly HashSet<StoredObject> _acknowledged = [];
    private readonly double _duplicateRate;
    private int _nextId;
    private int _delivered;

    public Schedule(int seed, Action<World> sabotage = null)
    {
        _world = new(seed);
        (_world.PageSize, _world.MovesFiles, _hasCatalog) = (
            Dice.Next(2) == 0 ? 2 : 1000,
            Dice.Next(4) == 0,
            Dice.Next(3) > 0
        );
        _faultRate = Pick([0, 0.01, 0.03, 0.03, 0.06, 0.1]);
        _longestPause = Pick([10, 10, 300, 1000, 5000]);
        _duplicateRate = Pick([0.1, 0.5, 1]);
        _world.DeleteFailureRate = _faultRate;
        _world.SummaryRangeSize = Pick([1, 2, 1000]);
        _referee = new(_world, _hasCatalog);
        _job = JobOf(Referee.Appender, SaveMode.Append);
        sabotage?.Invoke(_world);
    }

    public Dictionary<Fault, int> FaultsMet { get; } = [];

    public int Rewrites => _referee.Rewrites;

    public DateTimeOffset End => _world.Scheduler.Now;

    private Random Dice => _world.Dice;

    /// <exception cref="BrokenPromise">A row was lost or doubled, or the table is not readable.</exception>
    public void Play()
    {
        for (int i = Dice.Next(1, 5); i > 0; i--)
            DropAnother();
        int rewriters = Pick([0, 0, 0, 1, 2, 3]);
        _world.Await(async () =>
        {
            await Task.WhenAll([
                ChangeSourcesAsync(),
                DamageSummaryAsync(),
                .. Enumerable.Range(0, Dice.Next(2, 5)).Select(_ => AppendAsync()),
                .. Enumerable.Range(0, rewriters).Select(RewriteAsync),
                .. StartUpkeep(),
            ]);
            return true;
        });
        _referee.ThrowIfBroken();

        // Either events are delivered again until they succeed, or only a schedule runs.
        _world.DeleteFailureRate = 0;
        if (rewriters == 0 && !HasUpkeep && Dice.Next(2) == 0)
        {
            _events.Except(_acknowledged).ToList().ForEach(each => Acknowledge([each], _world.Ingest(_job, each)));
            if (_faultRate == 0)
                _referee.ExpectFreshPartitions();
        }
        else
        {
            Acknowledge(_events, _world.Run(_job, TimeSpan.FromMinutes(15)));
            _referee.ExpectFreshPartitions();
        }

        ExpectEveryRowOnce();

        _world.Scheduler.Advance(TimeSpan.FromHours(26));
        _referee.Expect(_world.Run(_job).Records.Rows == 0, "a later run found more rows");
        _referee.ExpectFreshPartitions();
        ExpectEveryRowOnce();
        _referee.Expect(_world.Leftovers().Length == 0, $"left over: {string.Join(' ', _world.Leftovers())}");
        ExpectUpkeepToEnd();
        if (Dice.Next(4) == 0)
            ExpectLostStateToStopTheJob();
        _referee.ThrowIfBroken();
    }

    private async Task DamageSummaryAsync()
    {
        await PauseAsync();
        await PauseAsync();
        if (_world.StateIn("summary/") is not [_, ..] documents)
            return;
        if (Dice.Next(2) == 0)
            _world.Delete(Pick(documents));
        else
            _world.Put(Pick(documents), Pick(["", "{}", """{"formatVersion":1,"ids":"AAAA"}"""]));
    }

    private void ExpectLostStateToStopTheJob()
    {
        string[] files = [.. _world.DataFiles()];
        if (files.Length == 0)
            return;
        _world.DeleteAll(World.State);
        foreach (var run in new Action[] { () => _world.Run(_job), () => _world.Ingest(_job, Pick(_events)) })
            _referee.Expect(
                Record.Exception(run)?.Message.Contains("lost its bookmark") == true,
                "a run went on without its state"
            );
        _referee.Expect(files.SequenceEqual(_world.DataFiles()), "a run without its state changed the table");
    }

    private void ExpectEveryRowOnce()
    {
        foreach (var (source, rows) in _rows)
        {
            if (IsCurrent(source))
                _referee.ExpectAcknowledged(rows);
            else
                _referee.ExpectAllOrNone(rows);
        }

        _referee.ExpectWholeTable();
    }

    private bool IsCurrent(StoredObject source) => _world.Stat(source.Path)?.Version == source.Version;

    private T Pick<T>(IReadOnlyList<T> choices) => choices[Dice.Next(choices.Count)];

    private Task PauseAsync() => _world.Scheduler.Delay(TimeSpan.FromMilliseconds(Dice.Next(_longestPause)));

    private Job JobOf(string name, SaveMode mode) =>
        World.JobOf(name, mode, target =>
            target with
            {
                Table = _hasCatalog ? target.Table : null,
                OverwritesDynamically = name == Referee.Dynamic,
            }
        );

    private string NewRows() =>
        string.Join(' ', Enumerable.Range(0, Dice.Next(1, 4)).Select(_ => $"{_nextId++},{Pick(["a", "b", "c"])}"));

    private void DropAnother(string key = null)
    {
        key ??= $"orders/{_events.Count}";
        int kind = Dice.Next(16);
        string rows = NewRows();
        _events.Add(
            kind == 0
                ? _world.Put($"s3://raw/{key}", $"{TextConverter.Unreadable}\n{rows}")
                : _world.Drop(key, kind == 1 ? $"{rows} 0,{TextConverter.Unwritable}" : rows, Pick(s_columns))
        );
        if (kind > 1)
            _rows[_events[^1]] = rows.Split(' ');
    }

    private StoredObject NextEvent()
    {
        if (Dice.NextDouble() < _duplicateRate)
            return Pick(_events);
        if (_delivered == _events.Count)
            DropAnother();
        return _events[_delivered++];
    }

    private async Task ChangeSourcesAsync()
    {
        for (int i = 0; i < 3; i++)
        {
            await PauseAsync();
            int change = Dice.Next(6);
            if (change == 0)
                _world.Delete(Pick(_events).Path);
            else
                DropAnother(change == 1 ? Pick(_events).Path["s3://raw/".Length..] : null);
        }
    }

    private Sandbox NewSandbox() =>
        new(_world, TimeSpan.FromSeconds(Pick([0, 0, 0, -5, 5])))
        {
            Faults = _ =>
            {
                var fault = Dice.NextDouble() < _faultRate ? Pick(s_faults) : Fault.None;
                FaultsMet[fault] = FaultsMet.GetValueOrDefault(fault) + 1;
                return fault;
            },
        };

    private async Task AppendAsync()
    {
        var sandbox = NewSandbox();
        var runner = sandbox.RunnerOf(_job);
        for (int calls = 0; calls < 3; calls++)
        {
            await PauseAsync();
            if (sandbox.Death.IsCompleted)
                runner = (sandbox = NewSandbox()).RunnerOf(_job);
            using CancellationTokenSource cancel = new(
                TimeSpan.FromMilliseconds(Dice.Next(12) == 0 ? Dice.Next(600) : 1e9),
                sandbox.Environment.Clock
            );
            var deadline = _world.Scheduler.Now.AddSeconds(Pick([1, 60, 900, 900]));
            bool isSchedule = Dice.NextDouble() < _duplicateRate / 3;
            StoredObject[] batch = isSchedule
                ? [.. _events]
                : [.. Enumerable.Range(0, Dice.Next(1, 4)).Select(_ => NextEvent())];
            var call = isSchedule
                ? runner.RunAsync(deadline, cancel.Token)
                : runner.IngestAsync(batch, deadline, cancel.Token);
            if (await OutcomeAsync(sandbox, call) is { } result)
                Acknowledge(batch, result);
        }
    }

    private async Task RewriteAsync(int number)
    {
        string name = Pick([Referee.Static, Referee.Static, Referee.Dynamic, Referee.Creator]);
        if (name != Referee.Creator)
            await PauseAsync();
        _world.Drop($"{name}/{number % 2}", NewRows(), Pick(s_columns));
        var sandbox = NewSandbox();
        await OutcomeAsync(
            sandbox,
            sandbox
                .RunnerOf(JobOf(name, name == Referee.Creator ? SaveMode.ErrorIfExists : SaveMode.Overwrite))
                .RunAsync(null, default)
        );
    }

    private async Task<RunResult> OutcomeAsync(Sandbox sandbox, Task<RunResult> call)
    {
        try
        {
            return await Task.WhenAny(call, sandbox.Death) == call ? await call : null;
        }
        catch (Exception failure)
        {
            _referee.Expect(
                failure is SimulatedFault or OperationCanceledException
                    || failure.Message.Contains("already exists", StringComparison.Ordinal),
                $"a run failed: {failure}"
            );
            return null;
        }
        finally
        {
            sandbox.IsSpared = false;
        }
    }

    private void Acknowledge(IEnumerable<StoredObject> delivered, RunResult result)
    {
        if (result.IsCutShort)
            return;
        string[] unfinished =
        [
            .. result.Deferred.Concat(result.Failures.Select(failure => failure.Source)).Select(source => source.Path),
        ];
        foreach (var source in delivered.Where(source => !unfinished.Contains(source.Path)))
        {
            _acknowledged.Add(source);
            if (IsCurrent(source) && _rows.TryGetValue(source, out string[] rows))
                _referee.ExpectAcknowledged(rows);
        }
    }
}
