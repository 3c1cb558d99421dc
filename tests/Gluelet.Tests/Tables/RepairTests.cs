using Gluelet.Commits;
using Gluelet.Jobs;
using Gluelet.Tests.Simulation;

namespace Gluelet.Tests.Tables;

public class RepairTests
{
    private readonly World _world = new();
    private readonly Job _job = World.JobOf();

    [Fact]
    public void Any_fault_at_any_request_of_an_append_is_made_good_by_the_next_run_or_delivery()
    {
        foreach (
            var (fault, redelivers) in Enum.GetValues<Fault>()
                .Except([Fault.None])
                .SelectMany(fault => new[] { (fault, true), (fault, false) })
        )
        {
            for (int step = 1; ; step++)
            {
                World world = new(step);
                world.Ingest(_job, world.Drop("orders/0", "0,a", "s struct<a:int>"));
                var (b, c) = (world.Drop("orders/1", "1,b", "s struct<b:int>"), world.Drop("orders/2", "2,c"));
                Sandbox sandbox = new(world);
                sandbox.Faults = _ => sandbox.Requests.Count == step ? fault : Fault.None;
                world.Scheduler.Run(() => sandbox.RunnerOf(_job).IngestAsync([b, c], null, default));
                if (sandbox.Requests.Count < step)
                {
                    Assert.True(step > 20);
                    break;
                }

                var d = world.Drop("orders/3", "3,a");
                RunResult[] results = redelivers
                    ? [world.Ingest(_job, c, d), world.Ingest(_job, b)]
                    : [world.Run(_job, TimeSpan.FromMinutes(1))];

                Assert.All(results, result => Assert.Empty(result.Deferred));
                Assert.Equal((fault, step, "0,a 1,b 2,c 3,a"), (fault, step, world.Shown()));
                Assert.All(world.Partitions.Values, partition =>
                    Assert.Equal(["id bigint", "s struct<a:int,b:int>"], World.ColumnsOf(partition))
                );
            }
        }
    }

    [Fact]
    public void Staged_files_are_cleared_after_an_hour_and_their_run_can_then_no_longer_commit()
    {
        _world.Drop("orders/1", "1,a");
        var sleeper = _world.FailingAt($"PUT {World.State}pending/", Fault.Stall);
        sleeper.StallTime = TimeSpan.FromHours(3);

        _world.Await(async () =>
        {
            var run = sleeper.RunnerOf(_job).RunAsync(null, default);
            foreach (int left in new[] { 1, 0 })
            {
                await _world.Scheduler.Delay(TimeSpan.FromMinutes(40));
                await new Sandbox(_world).RunnerOf(World.JobOf("other")).RunAsync(null, default);
                Assert.Equal(left, _world.Leftovers().Length);
            }

            return await run;
        });

        Assert.Equal("1,a", _world.Shown());
        Assert.Empty(_world.Leftovers());
    }

    [Fact]
    public void A_dead_runs_claim_on_an_object_that_is_gone_is_released_after_a_day()
    {
        var source = _world.Drop("orders/1", "1,a");
        _world.RunUntilKilledAt(_job, "CreateTable");
        _world.Delete(source.Path);

        _world.Scheduler.Advance(TimeSpan.FromHours(23));
        _world.Run(_job);
        Assert.Contains("/pending/", Assert.Single(_world.Leftovers()));
        _world.Scheduler.Advance(TimeSpan.FromHours(2));
        _world.Run(_job);
        Assert.Empty(_world.Leftovers());

        _world.Drop("orders/1", "1,a");
        _world.Run(_job);
        Assert.Equal("1,a", _world.Shown());
    }

    [Fact]
    public void Partitions_catch_up_with_a_struct_that_a_dead_run_grew_even_if_nothing_more_commits()
    {
        _world.Ingest(_job, _world.Drop("orders/1", "1,a", "s struct<a:int>"));
        var source = _world.Drop("orders/2", "2,a", "s struct<b:int>");
        Assert.Throws<SimulatedFault>(() =>
            _world.Run(_job, sandbox: _world.FailingAt("UpdateTable", Fault.LoseReply))
        );
        _world.Delete(source.Path);

        _world.Run(_job);

        Assert.Equal(["id bigint", "s struct<a:int,b:int>"], World.ColumnsOf(_world.Partitions["a"]));
    }

    [Fact]
    public void A_committed_file_that_somebody_deleted_is_reported_with_the_way_out()
    {
        _world.Drop("orders/1", "1,a");
        Assert.Throws<SimulatedFault>(() => _world.Run(_job, sandbox: _world.FailingAt("COPY", Fault.Refuse)));
        _world.Delete(_world.Under(World.State + "staging/").Single());
        string marker = _world.Leftovers().Single();

        Assert.Contains($"delete {marker}", Assert.Throws<GlueletException>(() => _world.Run(_job)).Message);

        _world.Delete(marker);
        Assert.Equal(1, _world.Run(_job).ObjectsSkipped);
    }

    [Fact]
    public void Losing_the_record_of_a_finished_commit_doubles_nothing()
    {
        var source = _world.Drop("orders/1", "1,a");
        _world.Run(_job);
        _world.Ingest(_job, source);
        _world.Delete(_world.Under(World.State + "runs/").Single());

        _world.Ingest(_job, source);

        Assert.Equal("1,a", _world.Shown());
    }

    [Theory]
    [InlineData("""{"formatVersion":3}""", "Upgrade Gluelet")]
    [InlineData("""{"formatVersion":1,"job":"orders"}""", "is damaged")]
    [InlineData("", "is damaged")]
    public void State_that_is_newer_or_damaged_is_refused_by_name(string content, string complaint)
    {
        _world.Put(World.State + "pending/run", content);

        Assert.Matches(
            $"^{World.State}pending/run .*{complaint}",
            Assert.Throws<GlueletException>(() => _world.Run(_job)).Message
        );
    }
}
