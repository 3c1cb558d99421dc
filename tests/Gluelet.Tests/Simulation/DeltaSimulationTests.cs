using Gluelet.Tables;
using Xunit.Abstractions;

namespace Gluelet.Tests.Simulation;

public class DeltaSimulationTests(ITestOutputHelper output)
{
    [Fact]
    public void Every_version_of_a_Delta_table_holds_each_row_once_in_every_schedule()
    {
        int calledOff = 0;
        int guests = 0;
        Dictionary<string, int> commits = [];
        int count = Seeds.Play(share: 0.3, seed =>
        {
            DeltaSchedule schedule = new(seed);
            schedule.Play();
            calledOff += schedule.CalledOff;
            guests += schedule.Referee.Guests;
            foreach (var (job, times) in schedule.Referee.Commits)
                commits[job] = commits.GetValueOrDefault(job) + times;
        });

        output.WriteLine(
            $"{count} schedules, {calledOff} runs met a commit that was called off, versions: "
                + $"{string.Join(' ', commits)}"
        );
        Assert.All(
            [Referee.Appender, Referee.Static, Referee.Dynamic, Referee.Creator, "foreign", "gluelet/compact"],
            job => Assert.True(commits[job] > count / 50)
        );
        Assert.True(calledOff > 0);
        Assert.True(guests > count / 100, $"only {guests} runs were added with another");
    }

    [Theory]
    [InlineData("_delta_log/")]
    [InlineData("claims/")]
    [InlineData("schema.json")]
    public void The_simulation_notices_a_write_that_ignores_its_condition(string part) =>
        Assert.Contains(Enumerable.Range(0, 300), seed =>
            Record.Exception(
                new DeltaSchedule(seed, world => world.IgnoresCondition = (path, _) => path.Contains($"/{part}")).Play
            ) is BrokenPromise
        );

    [Fact]
    public void An_append_costs_the_same_requests_on_a_long_log_and_lists_nothing()
    {
        World world = new();
        var job = DeltaSchedule.JobOf("orders", SaveMode.Append, hasCatalog: true);
        Sandbox sandbox = new(world);
        var runner = sandbox.RunnerOf(job);
        List<int> costs = [];
        for (int id = 0; id < 200; id++)
        {
            var source = world.Drop($"orders/{id}", $"{id},a");
            sandbox.Requests.Clear();
            world.Await(() => runner.IngestAsync([source], null, default));
            costs.Add(sandbox.Requests.Count);
        }

        Assert.Equal([20], costs.Skip(2).Distinct());
        Assert.DoesNotContain(sandbox.Requests, request => request.StartsWith("LIST", StringComparison.Ordinal));
        Assert.Equal(200, world.Under(DeltaReferee.Log).Count());
    }

    [Theory]
    [InlineData(8)]
    [InlineData(24)]
    [InlineData(96)]
    public void A_burst_of_writers_needs_at_most_three_tries_for_each(int writers)
    {
        World world = new();
        DeltaReferee referee = new(world);
        var job = DeltaSchedule.JobOf(Referee.Appender, SaveMode.Append, hasCatalog: true);
        world.Ingest(job, world.Drop("orders/first", "0,a"));
        Sandbox[] sandboxes = [.. Enumerable.Range(0, writers).Select(_ => new Sandbox(world))];

        world.Await(() =>
            Task.WhenAll(
                sandboxes.Select(
                    (sandbox, i) =>
                        sandbox.RunnerOf(job).IngestAsync([world.Drop($"orders/{i}", $"{i + 1},a")], null, default)
                )
            )
        );

        var requests = sandboxes.SelectMany(sandbox => sandbox.Requests);
        Assert.InRange(
            requests.Count(request => request.StartsWith($"PUT {DeltaReferee.Log}", StringComparison.Ordinal)),
            writers / 2,
            3 * writers
        );
        Assert.True(referee.Guests > 0);
        Assert.Equal(writers + 1, referee.Rows.Split(' ').Distinct().Count());
        referee.ThrowIfBroken();
    }

    [Fact]
    public void An_overwrite_that_is_killed_at_any_request_shows_the_old_rows_or_the_new()
    {
        var overwrite = DeltaSchedule.JobOf(Referee.Static, SaveMode.Overwrite, hasCatalog: true);
        var append = DeltaSchedule.JobOf(Referee.Appender, SaveMode.Append, hasCatalog: true);
        HashSet<string> seen = [];
        for (int requests = 0, killed = 1; killed > 0; requests++)
        {
            World world = new();
            DeltaReferee referee = new(world);
            world.Ingest(append, world.Drop("orders/1", "1,a 2,b"));
            world.Drop("static/1", "3,b 4,c", "n bigint");
            Sandbox sandbox = new(world);
            sandbox.Faults = _ => sandbox.Requests.Count == requests + 1 ? Fault.Kill : Fault.None;
            killed = world.Scheduler.Run(() => sandbox.RunnerOf(overwrite).RunAsync(null, default)).IsCompleted ? 0 : 1;
            seen.Add(referee.Rows);
            world.Run(append);
            seen.Add(referee.Rows);
            referee.ExpectFiles(andNoOthers: false);
            referee.ThrowIfBroken();
        }

        Assert.Equal(["1,a 2,b", "3,b 4,c"], seen.Order());
    }
}
