using System.Text.Json.Nodes;
using Gluelet.Commits;
using Gluelet.Jobs;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Transforms.Relational;
using Gluelet.Types;

namespace Gluelet.Tests.Simulation;

/// <summary>
/// One seeded story of a job with two targets, one of them relationalized. Events, whole runs and, in some stories,
/// overwrites from another source race under faults.
/// </summary>
internal sealed class FamilySchedule
{
    private const string Plain = "s3://lake/plain/";

    private static readonly string[] s_days = ["a", "b", "c"];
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
    private readonly double _faultRate;
    private readonly bool _isOverwritten;
    private readonly bool _isDelta;
    private readonly List<string> _dropped = [];
    private int _nextId;

    public FamilySchedule(int seed, Action<World> sabotage = null)
    {
        _world = new(seed) { PageSize = seed % 2 == 0 ? 2 : 1000 };
        _faultRate = Pick([0, 0.005, 0.01, 0.03]);
        _isOverwritten = Dice.Next(2) == 0;
        _isDelta = Dice.Next(3) == 0;
        sabotage?.Invoke(_world);
    }

    /// <summary>How often a run left rows for a later one to deliver.</summary>
    public int Undelivered { get; private set; }

    private Random Dice => _world.Dice;

    /// <exception cref="BrokenPromise">A row was lost or doubled, or joins another's parent.</exception>
    public void Play()
    {
        for (int round = 0; round < 3; round++)
        {
            StoredObject[] objects = [Drop("orders", _nextId), Drop("orders", _nextId)];
            if (_isOverwritten)
                Drop("fresh", key: 0);
            Func<Task>[] runs =
            [
                () => IngestAsync(objects[..1]),
                () => IngestAsync(objects[..1]),
                () => IngestAsync(Pick([objects, objects[1..]])),
                () => RunAsync(SaveMode.Append),
                () => _isOverwritten ? RunAsync(SaveMode.Overwrite) : Task.CompletedTask,
            ];
            _world.Await(async () =>
            {
                await Task.WhenAll(runs.Select(run => run()));
                return true;
            });
            Undelivered += _world.StateIn("outbox/").Any(path => path.EndsWith(".json", StringComparison.Ordinal))
                ? 1
                : 0;
        }

        CatchUp();
        ExpectJoin();
        Expect(RowsIn(Plain).SequenceEqual(_dropped.Order(StringComparer.Ordinal)), "the plain target differs");
        Expect(_isOverwritten || RowsIn(World.Lake).Length == _dropped.Count, "the parent lacks rows");

        _world.Scheduler.Advance(TimeSpan.FromDays(2));
        CatchUp();
        ExpectJoin();
        Expect(_world.StateIn("outbox/") is [], "left over: an outbox");
    }

    private static void Expect(bool holds, string otherwise)
    {
        if (!holds)
            throw new BrokenPromise(otherwise);
    }

    private static string ChildOf(string day) => $"{World.Lake[..^1]}_{day}/";

    private static JobRunner RunnerOf(Job job, Sandbox sandbox) =>
        job.Transforms is []
            ? sandbox.RunnerOf(job)
            : new(job, sandbox.Environment, new TextRelater(sandbox.Environment))
            {
                ChildConverters = work =>
                    work.IsTrial ? new Willing() : new TextConverter(sandbox.Environment, work.Target),
            };

    private Job[] JobsOf(SaveMode mode)
    {
        Job job = World.JobOf(mode == SaveMode.Append ? "orders" : "fresh", mode, target =>
            target with
            {
                Table = null,
                PartitionKeys = [],
                TableFormat = _isDelta ? TableFormats.Named("delta") : TableFormats.Plain,
            }
        );
        Job plain = job with { Target = job.Target with { Folder = Plain }, Siblings = [job.Target] };
        Job parent = job with { Transforms = [new Relationalize("")], Siblings = [plain.Target] };
        return mode == SaveMode.Append ? [parent, plain] : [parent];
    }

    private StoredObject Drop(string folder, int key)
    {
        string[] rows = [.. Enumerable.Range(0, Dice.Next(1, 3)).Select(_ => $"{_nextId++},{Pick(s_days)}")];
        if (folder == "orders")
            _dropped.AddRange(rows);
        return _world.Drop($"{folder}/{key}", string.Join(' ', rows));
    }

    private void CatchUp()
    {
        foreach (Job job in JobsOf(SaveMode.Append))
            _world.Await(() => RunnerOf(job, new(_world)).RunAsync(null, default));
    }

    private Task RunAsync(SaveMode mode) => UnderFaultsAsync(mode, runner => runner.RunAsync(null, default), _ => { });

    private Task IngestAsync(StoredObject[] objects) =>
        UnderFaultsAsync(
            SaveMode.Append,
            runner => runner.IngestAsync(objects, null, default),
            job =>
            {
                foreach (
                    string[] row in objects.SelectMany(found => _world.RowsOf(found.Path)).Select(row => row.Split(','))
                )
                    Expect(
                        _isOverwritten
                            || job.Transforms is []
                            || RowsIn(ChildOf(row[1])).Count(child => child.Split(',')[2] == row[0]) == 2,
                        $"{row[0]} was acknowledged, but its child lacks it"
                    );
            }
        );

    private async Task UnderFaultsAsync(SaveMode mode, Func<JobRunner, Task<RunResult>> run, Action<Job> acknowledged)
    {
        await _world.Scheduler.Delay(TimeSpan.FromMilliseconds(Dice.Next(Pick([10, 500, 4000]))));
        Sandbox sandbox = new(_world, TimeSpan.FromSeconds(Pick([0, 0, -30, 30])))
        {
            Faults = _ => Dice.NextDouble() < _faultRate ? Pick(s_faults) : Fault.None,
        };
        foreach (Job job in JobsOf(mode).InTurn())
        {
            var call = run(RunnerOf(job, sandbox));
            if (await Task.WhenAny(call, sandbox.Death) != call)
                return;
            if (call.Exception?.InnerException is { } failure)
                Expect(failure is SimulatedFault, $"a run failed: {failure}");
            else
                acknowledged(job);
            Expect(call is not { IsCompletedSuccessfully: true, Result.Failures: [_, ..] }, "an object failed");
        }
    }

    private void ExpectJoin()
    {
        string[][] parents = [.. RowsIn(World.Lake).Select(row => row.Split(','))];
        Expect(parents.DistinctBy(row => row[0]).Count() == parents.Length, "the parent has a row twice");
        Expect(parents.DistinctBy(row => row[2]).Count() == parents.Length, "two parents have one key");
        foreach (string day in s_days)
        {
            var wanted = parents
                .Where(row => row[1] == day)
                .SelectMany(row => new[] { $"{row[2]},0,{row[0]}", $"{row[2]},1,{row[0]}" });
            (string expected, string found) = (
                string.Join(' ', wanted.Order(StringComparer.Ordinal)),
                string.Join(' ', RowsIn(ChildOf(day)))
            );
            Expect(expected == found, $"the child {day} should have [{expected}], and has [{found}]");
        }
    }

    /// <summary>Sorted. It reads a Delta log with none of the product's code.</summary>
    private string[] RowsIn(string folder)
    {
        HashSet<string> files = _isDelta ? [] : [.. _world.Under(folder).Where(path => !path.Contains("/_gluelet/"))];
        var entries = _world
            .Under(folder + "_delta_log/")
            .Where(path => path.EndsWith(".json", StringComparison.Ordinal));
        foreach (
            var action in entries
                .SelectMany(path => _world.Text(path).Trim().Split('\n'))
                .Select(line => JsonNode.Parse(line))
        )
        {
            if (action["add"] is { } added)
                files.Add(folder + added["path"]);
            if (action["remove"] is { } removed)
                files.Remove(folder + removed["path"]);
        }
        return [.. files.SelectMany(_world.RowsOf).Order(StringComparer.Ordinal)];
    }

    private T Pick<T>(T[] choices) => choices[Dice.Next(choices.Length)];

    /// <summary>A child that refuses nothing.</summary>
    private sealed class Willing : IConverter
    {
        public Task<Conversion> ConvertAsync(
            IReadOnlyList<Split> sources,
            StructType tableSchema,
            string stagingFolder,
            CancellationToken cancel
        ) => Task.FromResult(Conversion.Failed([]));
    }
}
