using Gluelet.Jobs;
using Gluelet.Storage;
using Gluelet.Tables.Maintenance;
using Gluelet.Tables.Maintenance.Widening;
using Xunit.Abstractions;

namespace Gluelet.Tests.Simulation;

public class UpkeepSimulationTests(ITestOutputHelper output)
{
    private const string AllRows = "1,a 2,b 3,a 4,b 5,a 6,b";

    private static readonly Job s_job = World.JobOf();

    [Fact]
    public void Every_row_stays_exactly_once_while_tables_are_compacted_and_widened()
    {
        int compactions = 0;
        int widenings = 0;
        int count = Seeds.Play(share: 0.35, seed =>
        {
            Schedule schedule = new(seed) { HasUpkeep = true };
            schedule.Play();
            compactions += schedule.Upkeep.GetValueOrDefault(Compaction.JobName);
            widenings += schedule.Upkeep.GetValueOrDefault(WideningRun.JobName);
        });

        output.WriteLine($"{count} schedules, {compactions} compactions, {widenings} widenings");
        Assert.True(compactions > count / 10 && widenings > count / 10);
    }

    [Theory]
    [InlineData("compact")]
    [InlineData("widen")]
    public void After_a_kill_at_any_request_an_old_event_finishes_the_work_and_adds_nothing(string kind)
    {
        int requests = 0;
        for (bool isKilled = true; isKilled; requests++)
        {
            var (world, events) = Filled();
            Sandbox sandbox = new(world);
            sandbox.Faults = _ => sandbox.Requests.Count == requests + 1 ? Fault.Kill : Fault.None;
            isKilled = !world
                .Scheduler.Run<Task>(() =>
                    kind == "compact" ? TextMerger.CompactAsync(sandbox.Environment, s_job.Target) : Widen(sandbox)
                )
                .IsCompleted;

            Assert.Equal(0, world.Ingest(s_job, events).Records.Rows);
            Assert.Equal(AllRows, world.Shown());
            string type = World.ColumnsOf(world.Table)[0].Replace(' ', ':');
            Assert.All(world.DataFiles(), file => Assert.Contains(type, world.Text(file)));
            Assert.DoesNotContain(world.Partitions.Values, world.IsStale);
        }

        Assert.True(requests > 20);
    }

    [Fact]
    public void A_finisher_that_wakes_up_after_a_compaction_brings_no_file_back()
    {
        var (world, _) = Filled();
        var late = world.Drop("orders/late", "7,a");
        var stalled = world.FailingAt("COPY", Fault.Stall);
        stalled.StallTime = TimeSpan.FromMinutes(5);
        world.Await(async () =>
        {
            var append = stalled.RunnerOf(s_job).IngestAsync([late], null, default);
            await world.Scheduler.Delay(TimeSpan.FromSeconds(10));
            Assert.Equal(7, (await TextMerger.CompactAsync(new Sandbox(world).Environment, s_job.Target)).FilesRemoved);
            return await append;
        });
        Assert.Equal($"{AllRows} 7,a", world.Shown());
    }

    [Fact]
    public void A_compaction_keeps_what_it_merged_before_its_deadline()
    {
        var (world, _) = Filled();
        var slow = world.FailingAt($"GET {World.Lake}day=b/", Fault.Stall);
        slow.StallTime = TimeSpan.FromSeconds(52);
        var deadline = world.Scheduler.Now.AddSeconds(60);
        var result = world.Await(() => TextMerger.CompactAsync(slow.Environment, s_job.Target, deadline: deadline));

        Assert.Equal(
            (3, false, 4, AllRows),
            (result.FilesRemoved, result.IsComplete, world.DataFiles().Count(), world.Shown())
        );
        Assert.True(world.Scheduler.Now < deadline);
        Assert.Empty(world.Leftovers());
    }

    [Fact]
    public void A_killed_widening_goes_on_days_later_and_takes_in_what_was_appended()
    {
        var (world, _) = Filled();
        var killed = world.FailingAt($"GET {World.Lake}day=b/", Fault.Kill);
        Assert.False(world.Scheduler.Run(() => Widen(killed)).IsCompleted);
        Assert.Equal(("id bigint", AllRows), (World.ColumnsOf(world.Table)[0], world.Shown()));

        world.Scheduler.Advance(TimeSpan.FromDays(3));
        world.Drop("orders/more", "7,a");
        world.Run(s_job);
        Sandbox next = new(world);
        var result = world.Await(() => Widen(next));

        Assert.Equal((7, 3, $"{AllRows} 7,a"), (result.FilesRemoved, result.FilesResumed, world.Shown()));
        Assert.Single(next.Requests, request =>
            request.StartsWith($"GET {World.Lake}day=a/", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void An_append_that_was_converted_before_a_widening_converts_again()
    {
        var (world, _) = Filled();
        var late = world.Drop("orders/late", "7,a");
        var stalled = world.FailingAt($"PUT {World.State}pending/", Fault.Stall);
        stalled.StallTime = TimeSpan.FromMinutes(5);
        world.Await(async () =>
        {
            var append = stalled.RunnerOf(s_job).IngestAsync([late], null, default);
            await Widen(new(world));
            return await append;
        });

        Assert.Equal($"{AllRows} 7,a", world.Shown());
        Assert.All(world.DataFiles(), file => Assert.Contains("id:double", world.Text(file)));
    }

    private static Task<WideningResult> Widen(Sandbox sandbox) =>
        TextMerger.WidenAsync(sandbox.Environment, s_job.Target, "id", "double");

    private static (World, StoredObject[]) Filled()
    {
        World world = new();
        StoredObject[] events = [.. AllRows.Split(' ').Select(row => world.Drop($"orders/{row}", row))];
        foreach (var each in events)
            world.Ingest(s_job, each);
        return (world, events);
    }
}
