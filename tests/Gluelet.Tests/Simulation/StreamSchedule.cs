using System.Numerics;
using System.Text;
using Gluelet.Jobs;
using Gluelet.Sources.Kinesis;
using Gluelet.Sources.Memory;

namespace Gluelet.Tests.Simulation;

/// <summary>
/// One seeded story of two shards whose batches are retried, split, regrouped, given up and raced under faults, and
/// then replayed.
/// </summary>
internal sealed class StreamSchedule
{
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
    private static readonly string[] s_columns =
    [
        "",
        "",
        ", n bigint",
        ", n string",
        ", s struct<a:int>",
        ", s struct<b:int>",
    ];

    private readonly World _world;
    private readonly Referee _referee;
    private readonly Job _job;
    private readonly double _faultRate;
    private readonly ShardBatch[] _shards;
    private readonly List<(Sandbox Sandbox, StreamRunner Runner)> _idle = [];
    private readonly List<Task> _calls = [];

    public StreamSchedule(int seed, Action<World> sabotage = null)
    {
        _world = new(seed);
        bool hasCatalog = Dice.Next(3) > 0;
        _world.MovesFiles = Dice.Next(4) == 0;
        _world.DeleteFailureRate = _faultRate = Pick([0, 0.01, 0.03, 0.06]);
        _referee = new(_world, hasCatalog);
        _job = World.JobOf(target: target => target with { Table = hasCatalog ? target.Table : null });
        _shards =
        [
            .. Enumerable
                .Range(0, Dice.Next(1, 3))
                .Select(shard =>
                    ShardOf(shard, Dice.Next(4, 16), id =>
                        $"{id},{(Dice.Next(40) == 0 ? TextConverter.Unwritable : Pick(["a", "b"]))}"
                    )
                ),
        ];
        sabotage?.Invoke(_world);
    }

    public HashSet<string> Met { get; } = [];

    private Random Dice => _world.Dice;

    /// <summary>
    /// The numbers pass a power of ten, where their order as text is wrong, and are the same in every shard.
    /// </summary>
    public static ShardBatch ShardOf(int shard, int records, Func<int, string> rowOf) =>
        new(
            "stream",
            $"shard-{shard}",
            [
                .. Enumerable
                    .Range(0, records)
                    .Select(i => new StreamRecord(
                        BigInteger.Pow(10, 56) + (((BigInteger)i - 3) << 80),
                        Encoding.UTF8.GetBytes(rowOf((100 * shard) + i))
                    )),
            ]
        );

    public static StreamRunner RunnerOf(Job job, Sandbox sandbox, Func<string> columns, int most = int.MaxValue) =>
        new(
            job,
            sandbox.Environment,
            (batch, records) =>
            {
                records = [.. records.Take(most)];
                string text = string.Join('\n', RowsOf(records).Prepend($"id bigint, day string{columns()}"));
                return new(records, new BytesSplit(batch.NameOf(records), Encoding.UTF8.GetBytes(text)), []);
            },
            new TextConverter(sandbox.Environment, job.Target)
        );

    /// <exception cref="BrokenPromise">A row was lost or doubled, or the table is not readable.</exception>
    public void Play()
    {
        _world.Await(async () =>
        {
            await Task.WhenAll([
                RepairAsync(),
                .. _shards.SelectMany(shard => Enumerable.Range(0, Dice.Next(1, 3)).Select(_ => PollAsync(shard))),
            ]);
            await Task.WhenAll(_calls);
            return true;
        });
        _referee.ThrowIfBroken();

        _world.DeleteFailureRate = 0;
        foreach (var shard in _shards)
            Acknowledge(
                shard,
                _world.Await(() => RunnerOf(_job, new(_world), () => "").IngestAsync(shard, null, default))
            );
        _referee.ExpectWholeTable();
        _referee.ExpectFreshPartitions();
        _world.Scheduler.Advance(TimeSpan.FromHours(26));
        _world.Run(_job);
        foreach (var shard in _shards)
            _referee.Expect(
                _world
                    .Await(() => RunnerOf(_job, new(_world), () => "").IngestAsync(shard, null, default))
                    .Run.Records.Rows == 0,
                "a second replay found more rows"
            );
        _referee.ExpectWholeTable();
        _referee.ExpectFreshPartitions();
        _referee.Expect(_world.Leftovers().Length == 0, $"left over: {string.Join(' ', _world.Leftovers())}");
        _referee.ThrowIfBroken();
    }

    private static IEnumerable<string> RowsOf(IEnumerable<StreamRecord> records) =>
        records.Select(record => Encoding.UTF8.GetString(record.Data));

    private T Pick<T>(IReadOnlyList<T> choices) => choices[Dice.Next(choices.Count)];

    private Sandbox NewSandbox() =>
        new(_world, TimeSpan.FromSeconds(Pick([0, 0, -5, 5])))
        {
            Faults = _ => Dice.NextDouble() < _faultRate ? Pick(s_faults) : Fault.None,
        };

    private async Task RepairAsync()
    {
        await _world.Scheduler.Delay(TimeSpan.FromMilliseconds(Dice.Next(6000)));
        var sandbox = NewSandbox();
        await Task.WhenAny(sandbox.RunnerOf(_job).RunAsync(null, default), sandbox.Death);
    }

    /// <summary>Lambda's part. It stops waiting for a slow call, which lives on and races its successor.</summary>
    private async Task PollAsync(ShardBatch shard)
    {
        for (int next = 0, calls = 0; next < shard.Records.Count && calls < 10; calls++)
        {
            int count = Math.Min(Dice.Next(1, 6), shard.Records.Count - next);
            bool hasHoles = Dice.Next(8) == 0;
            var call = InvokeAsync(
                shard with
                {
                    Records =
                    [
                        .. shard
                            .Records.Skip(next)
                            .Take(count)
                            .Where((_, i) => i == 0 || !hasHoles || Dice.Next(2) == 0),
                    ],
                }
            );
            _calls.Add(call);
            bool timedOut =
                await Task.WhenAny(call, _world.Scheduler.Delay(TimeSpan.FromMilliseconds(Pick([200, 5000, 5000]))))
                != call;
            Met.Add(
                timedOut ? "timeout"
                : await call ? "success"
                : "failure"
            );
            if (!timedOut && await call ? Dice.Next(6) > 0 : Dice.Next(4) == 0)
                next += count;
        }
    }

    private async Task<bool> InvokeAsync(ShardBatch batch)
    {
        var fresh = NewSandbox();
        var (sandbox, runner) =
            _idle.Count > 0 && Dice.Next(4) > 0
                ? Pick(_idle)
                : (fresh, RunnerOf(_job, fresh, () => Pick(s_columns), Pick([2, 100, 100])));
        _idle.Remove((sandbox, runner));
        using CancellationTokenSource cancel = new(
            TimeSpan.FromMilliseconds(Dice.Next(12) == 0 ? Dice.Next(600) : 1e9),
            sandbox.Environment.Clock
        );
        var call = runner.IngestAsync(batch, null, cancel.Token);
        if (await Task.WhenAny(call, sandbox.Death) != call)
            return false;
        _idle.Add((sandbox, runner));
        try
        {
            Acknowledge(batch, await call);
            return true;
        }
        catch (Exception failure)
        {
            _referee.Expect(failure is SimulatedFault or OperationCanceledException, $"a call failed: {failure}");
            return false;
        }
    }

    private void Acknowledge(ShardBatch batch, StreamResult result)
    {
        Met.UnionWith(
            new[]
            {
                result.Run.ObjectsSkipped > 0 ? "duplicate" : null,
                result.Run.Warnings.Count > 0 ? "gap" : null,
                result.Errors.Count > 0 ? "refused" : null,
            }.OfType<string>()
        );
        foreach (var record in batch.Records)
        {
            string row = Encoding.UTF8.GetString(record.Data);
            if (row.EndsWith(TextConverter.Unwritable, StringComparison.Ordinal))
                _referee.Expect(
                    _world
                        .Under(World.State + "refused/")
                        .Any(path => _world.Text(path).Contains(Convert.ToBase64String(record.Data))),
                    $"{row} was not set aside"
                );
            else
                _referee.ExpectAcknowledged([row]);
        }
    }
}
