using System.Text.Json.Nodes;
using Gluelet.Jobs;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tables.Maintenance;
using Gluelet.Types;

namespace Gluelet.Tests.Simulation;

/// <summary>
/// One seeded story of a Delta table: appends, overwrites, compactions and another engine race under faults, and then
/// the faults end.
/// </summary>
internal sealed class DeltaSchedule
{
    private static readonly string[] s_columns =
    [
        "",
        "",
        "n bigint",
        "n string",
        "s struct<a:int>",
        "s struct<c:int,a:string>",
        "m double",
    ];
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
    private readonly bool _hasCatalog;
    private readonly bool _hasOtherEngine;
    private readonly bool _isReleased;
    private readonly bool _isBurst;
    private readonly double _faultRate;
    private readonly Dictionary<StoredObject, string[]> _events = [];
    private int _nextId;

    public DeltaSchedule(int seed, Action<World> sabotage = null)
    {
        _world = new(seed);
        (_world.MovesFiles, _hasCatalog, _hasOtherEngine) = (Dice.Next(4) == 0, Dice.Next(2) == 0, Dice.Next(3) == 0);
        _world.DeleteFailureRate = _faultRate = Pick([0, 0.01, 0.03, 0.06]);
        _world.SummaryRangeSize = Pick([1, 1000]);
        _isBurst = Dice.Next(4) == 0;
        // A table of format version 1 has its state below it.
        _isReleased = Dice.Next(4) == 0;
        if (_isReleased)
            _world.Put(
                $"{World.State}runs/0",
                """{"formatVersion":1,"outcome":"aborted","time":"2026-01-01T00:00:00.000Z"}"""
            );
        Referee = new(_world);
        sabotage?.Invoke(_world);
    }

    public DeltaReferee Referee { get; }

    public int CalledOff { get; private set; }

    private Random Dice => _world.Dice;

    private Job Appender => JobOf(Simulation.Referee.Appender, SaveMode.Append, _hasCatalog);

    public static Job JobOf(string name, SaveMode mode, bool hasCatalog) =>
        World.JobOf(name, mode, target =>
            target with
            {
                TableFormat = TableFormats.Named("delta"),
                Table = hasCatalog ? target.Table : null,
                OverwritesDynamically = name == Simulation.Referee.Dynamic,
            }
        );

    /// <exception cref="BrokenPromise">A row was lost or doubled, or a version is not readable.</exception>
    public void Play()
    {
        _world.Await(async () =>
        {
            await Task.WhenAll([
                .. Some(2, _isBurst ? 9 : 4, AppendAsync),
                .. Some(0, 3, RewriteAsync),
                .. Some(0, 3, () => CompactUnderFaultsAsync()),
                .. Some(0, _hasOtherEngine ? 9 : 1, WriteAsAnotherEngineAsync),
            ]);
            return true;
        });
        Referee.ThrowIfBroken();

        // Each commit that has to be called off fails one run.
        _world.DeleteFailureRate = 0;
        for (int tries = 0; tries < 9 && Record.Exception(() => _world.Run(Appender)) is { } failure; tries++)
            Judge(failure);
        _events.Values.ToList().ForEach(Referee.ExpectAppended);
        Referee.ExpectFiles(andNoOthers: false);

        _world.Scheduler.Advance(TimeSpan.FromDays(2));
        for (
            int tries = 0;
            tries < 9
                && Record.Exception(() =>
                    Referee.Expect(_world.Run(Appender).Records.Rows == 0, "a later run found more rows")
                )
                    is { } failure;
            tries++
        )
            Judge(failure);
        _world.Await(() => CompactAsync(new(_world), TimeSpan.Zero));
        Referee.ExpectFiles(andNoOthers: !_hasOtherEngine && _faultRate == 0);
        Referee.Expect(_world.Leftovers().Length == 0, $"left over: {string.Join(' ', _world.Leftovers())}");
        if (_hasCatalog && !_hasOtherEngine)
            Referee.Expect(
                World
                    .ColumnsOf(_world.Table)
                    .SequenceEqual(
                        Referee.Schema.Fields.Select(field => $"{field.Name} {TypeSpelling.Hive(field.Type)}")
                    ),
                "the catalog's columns are not the log's"
            );
        Referee.Expect(_world.Partitions.Count == 0, "a partition was registered");
        ExpectNoReloadAfterVacuum();
        Referee.ThrowIfBroken();
    }

    /// <summary>Another engine deletes every file below the table that the log does not name.</summary>
    private void ExpectNoReloadAfterVacuum()
    {
        long versions = Referee.Next;
        _world.DeleteAll(World.State);
        bool isStopped = Record.Exception(() => _world.Run(Appender))?.Message.Contains("lost its bookmark") == true;
        Referee.Expect(isStopped == _isReleased && Referee.Next == versions, "a vacuum had the wrong effect");
    }

    private IEnumerable<Task> Some(int least, int limit, Func<Task> start) =>
        [.. Enumerable.Range(0, Dice.Next(least, limit)).Select(_ => start())];

    private T Pick<T>(IReadOnlyList<T> choices) => choices[Dice.Next(choices.Count)];

    private Task PauseAsync() =>
        _world.Scheduler.Delay(TimeSpan.FromMilliseconds(Dice.Next(_isBurst ? 10 : Pick([10, 500, 2500]))));

    private string NewRows() =>
        string.Join(' ', Enumerable.Range(0, Dice.Next(1, 4)).Select(_ => $"{_nextId++},{Pick(["a", "b"])}"));

    private Sandbox NewSandbox() =>
        new(_world, TimeSpan.FromSeconds(Pick([0, 0, -5, 5])))
        {
            Faults = _ => Dice.NextDouble() < _faultRate ? Pick(s_faults) : Fault.None,
        };

    private async Task AppendAsync()
    {
        for (int calls = 0; calls < 3; calls++)
        {
            await PauseAsync();
            if (_events.Count == 0 || Dice.Next(3) > 0)
            {
                string rows = NewRows();
                _events[_world.Drop($"orders/{_events.Count}", rows, Pick(s_columns))] = rows.Split(' ');
            }

            StoredObject[] batch =
            [
                _events.Keys.Last(),
                .. Enumerable.Range(0, _isBurst ? 0 : Dice.Next(2)).Select(_ => Pick([.. _events.Keys])),
            ];
            var sandbox = NewSandbox();
            if (await SucceedsAsync(sandbox, sandbox.RunnerOf(Appender).IngestAsync(batch, null, default)))
                Array.ForEach(batch, source => Referee.ExpectAppended(_events[source]));
        }
    }

    private async Task RewriteAsync()
    {
        string name = Pick([Simulation.Referee.Static, Simulation.Referee.Dynamic, Simulation.Referee.Creator]);
        if (name != Simulation.Referee.Creator)
            await PauseAsync();
        _world.Drop($"{name}/0", NewRows(), Pick(s_columns));
        var sandbox = NewSandbox();
        await SucceedsAsync(
            sandbox,
            sandbox
                .RunnerOf(
                    JobOf(
                        name,
                        name == Simulation.Referee.Creator ? SaveMode.ErrorIfExists : SaveMode.Overwrite,
                        _hasCatalog
                    )
                )
                .RunAsync(null, default)
        );
    }

    private async Task CompactUnderFaultsAsync()
    {
        await _world.Scheduler.Delay(TimeSpan.FromMilliseconds(Dice.Next(4000)));
        var sandbox = NewSandbox();
        await SucceedsAsync(sandbox, CompactAsync(sandbox, Pick<TimeSpan?>([null, TimeSpan.Zero])));
    }

    private Task<CompactionResult> CompactAsync(Sandbox sandbox, TimeSpan? retention) =>
        TextMerger.CompactAsync(sandbox.Environment, Appender.Target with { Retention = retention });

    /// <summary>
    /// It knows nothing of _gluelet/, and may give a column a type that a run has just agreed on otherwise.
    /// </summary>
    private async Task WriteAsAnotherEngineAsync()
    {
        await _world.Scheduler.Delay(TimeSpan.FromMilliseconds(Dice.Next(3000)));
        if (Referee.Metadata?.DeepClone() is not { } metadata)
            return;
        string column = Pick(["n", "m", "s"]),
            name = $"day=a/foreign-{_nextId}.parquet",
            row = $"{_nextId++},a";
        JsonObject action = [];
        if (Referee.Schema.Find(column) is null)
        {
            metadata["schemaString"] = SparkSchemaJson
                .Write(new StructType([.. Referee.Schema.Fields, new(column, DataType.Boolean)]))
                .ToJsonString();
            action["metaData"] = metadata;
        }
        else
        {
            action["add"] = new JsonObject
            {
                ["path"] = name,
                ["partitionValues"] = new JsonObject { ["day"] = "a" },
                ["size"] = _world.Put(World.Lake + name, $"id bigint\n{row}").Size,
                ["dataChange"] = true,
            };
        }

        _world.Put($"{DeltaReferee.Log}{Referee.Next:D20}.json", action.ToJsonString());
    }

    private async Task<bool> SucceedsAsync(Sandbox sandbox, Task call)
    {
        if (await Task.WhenAny(call, sandbox.Death) == call && call.Exception?.InnerException is { } failure)
            Judge(failure);
        return call.IsCompletedSuccessfully;
    }

    private void Judge(Exception failure)
    {
        bool isCalledOff = _hasOtherEngine && failure.Message.Contains("called off");
        CalledOff += isCalledOff ? 1 : 0;
        Referee.Expect(
            isCalledOff || failure is SimulatedFault || failure.Message.Contains("already exists"),
            $"a run failed: {failure}"
        );
    }
}
