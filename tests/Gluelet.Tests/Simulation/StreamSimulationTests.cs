using Gluelet.Commits;
using Gluelet.Jobs;
using Xunit.Abstractions;

namespace Gluelet.Tests.Simulation;

public class StreamSimulationTests(ITestOutputHelper output)
{
    [Fact]
    public void Finding_refused_records_costs_few_writes()
    {
        World world = new();
        Sandbox sandbox = new(world);
        var shard = StreamSchedule.ShardOf(0, 100, id => $"{id},{(id % 10 == 5 ? TextConverter.Unwritable : "a")}");

        world.Await(() => StreamSchedule.RunnerOf(World.JobOf(), sandbox, () => "").IngestAsync(shard, null, default));

        Assert.Equal(90, world.Rows().Length);
        Assert.InRange(
            sandbox.Requests.Count(request => request.StartsWith("PUT s3://", StringComparison.Ordinal)),
            1,
            10
        );
    }

    [Fact]
    public void Every_record_lands_exactly_once_in_every_schedule()
    {
        List<string> met = [];
        int count = Seeds.Play(share: 0.25, seed =>
        {
            StreamSchedule schedule = new(seed);
            schedule.Play();
            met.AddRange(schedule.Met);
        });

        output.WriteLine($"{count} schedules: {string.Join(' ', met.CountBy(name => name))}");
        Assert.All(["success", "failure", "timeout", "duplicate", "gap", "refused"], name =>
            Assert.True(met.Count(each => each == name) > count / 10, name)
        );
    }

    [Theory]
    [InlineData("claims/")]
    [InlineData("runs/")]
    public void The_simulation_notices_a_write_that_ignores_its_condition(string folder) =>
        Assert.Contains(Enumerable.Range(0, 250), seed =>
            Record.Exception(
                new StreamSchedule(seed, world =>
                    world.IgnoresCondition = (path, _) =>
                        path.StartsWith(World.State + folder, StringComparison.Ordinal)
                ).Play
            )
                is BrokenPromise broken
            && !broken.Message.StartsWith("left over", StringComparison.Ordinal)
        );

    [Fact]
    public void A_batch_costs_a_few_requests_whatever_its_size_and_the_length_of_the_chain()
    {
        World world = new();
        var shard = StreamSchedule.ShardOf(0, 2200, id => $"{id},a");
        Sandbox warm = new(world),
            cold = new(world);
        StreamRunner warmRunner = StreamSchedule.RunnerOf(World.JobOf(), warm, () => ""),
            coldRunner = StreamSchedule.RunnerOf(World.JobOf(), cold, () => "");
        (long Rows, int Requests) Deliver(StreamRunner runner, Sandbox sandbox, int start, int count)
        {
            sandbox.Requests.Clear();
            return (
                world
                    .Await(() =>
                        runner.IngestAsync(
                            shard with
                            {
                                Records = [.. shard.Records.Skip(start).Take(count)],
                            },
                            null,
                            default
                        )
                    )
                    .Run.Records.Rows,
                sandbox.Requests.Count
            );
        }

        for (int i = 0; i < 200; i++)
            Deliver(warmRunner, warm, i, 1);

        Assert.Equal((1000, 13), Deliver(warmRunner, warm, 200, 1000));
        Assert.Equal((0, 5), Deliver(warmRunner, warm, 700, 500));
        Assert.True(Deliver(coldRunner, cold, 1200, 1000) is (1000, <= 30));
        Assert.True(Deliver(coldRunner, cold, 17, 1) is (0, <= 32));
    }

    [Fact]
    public void A_warm_function_notices_that_the_bookmark_was_reset()
    {
        World world = new();
        Sandbox sandbox = new(world);
        var shard = StreamSchedule.ShardOf(0, 3, id => $"{id},a");
        var runner = StreamSchedule.RunnerOf(World.JobOf(), sandbox, () => "", most: 1);
        world.Await(() => runner.IngestAsync(shard, null, default));

        BookmarkAdmin bookmark = new(sandbox.Environment.StateOf(World.Lake, default), "orders");
        Assert.Equal(3, world.Await(bookmark.ResetAsync));
        Assert.Equal(3, world.Await(() => runner.IngestAsync(shard, null, default)).Run.Records.Rows);
        Assert.Equal(
            0,
            world
                .Await(() =>
                    StreamSchedule.RunnerOf(World.JobOf(), sandbox, () => "").IngestAsync(shard, null, default)
                )
                .Run.Records.Rows
        );
    }
}
