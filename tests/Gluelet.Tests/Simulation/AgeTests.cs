using Gluelet.Commits;
using Gluelet.Jobs;
using Gluelet.Tables.Maintenance;

namespace Gluelet.Tests.Simulation;

/// <summary>A run's cost depends on what is new, and work that is left is taken up or rings the alarm.</summary>
public class AgeTests
{
    private readonly World _world = new() { PageSize = 10, SummaryRangeSize = 10 };
    private readonly Job _job = World.JobOf();

    [Fact]
    public void Requests_for_state_do_not_grow_with_the_old_objects()
    {
        List<(int Idle, int OneNew, int Compaction)> costs = [];
        foreach (int first in new[] { 0, 40, 400 })
        {
            Drop(first, count: Math.Max(40, 9 * first));
            _world.Run(_job);
            _world.Run(_job);
            _world.Await(() => TextMerger.CompactAsync(new Sandbox(_world).Environment, _job.Target));
            int idle = RequestsToLake(sandbox => sandbox.RunnerOf(_job).RunAsync(null, default));
            int compaction = RequestsToLake(sandbox => TextMerger.CompactAsync(sandbox.Environment, _job.Target));
            _world.Drop($"orders/00001-{first}", $"-{first + 1},a");
            _world.PageSize = 1000;
            costs.Add((idle, RequestsToLake(sandbox => sandbox.RunnerOf(_job).RunAsync(null, default)), compaction));
            _world.PageSize = 10;
        }

        Assert.Single(costs.Distinct());
        Assert.Equal(4003, _world.Rows().Distinct().Count());
        Assert.Equal(4003, _world.Rows().Length);
    }

    [Fact]
    public void A_listing_that_outlasts_a_run_goes_on_in_the_next_and_then_starts_again()
    {
        Drop(0, count: 2000);
        _world.Run(_job);
        _world.Drop("orders/99999", "-1,a");

        Assert.InRange(RunsUntilRowsCome(), 2, 10);
        _world.Drop("orders/00000-late", "-2,a");
        Assert.InRange(RunsUntilRowsCome(), 1, 10);
        Assert.Equal(2002, _world.Rows().Length);

        int RunsUntilRowsCome() =>
            Enumerable.Range(1, 20).First(_ => _world.Run(_job, TimeSpan.FromSeconds(2)).Records.Rows > 0);
    }

    [Fact]
    public void A_listing_that_starts_inside_a_range_and_goes_round_reads_each_object_once()
    {
        Drop(0, count: 8);
        _world.Put($"{World.State}backlog/orders", """{"formatVersion":1,"listedUpTo":"s3://raw/orders/00003"}""");

        _world.Run(_job, TimeSpan.FromMinutes(15));

        Assert.Equal("0,a 1,a 2,a 3,a 4,a 5,a 6,a 7,a", _world.Shown());
    }

    [Fact]
    public void An_object_that_no_run_has_time_for_rings_the_alarm_and_holds_back_no_other()
    {
        _world.Drop("orders/slow", "1,a", $"{TextConverter.Slow} int");
        var job = _job with { Source = _job.Source with { GroupsFiles = false } };
        _world.Drop("orders/quick", "2,a");

        string[] alarms = [.. Enumerable.Range(0, 3).Select(_ => _world.Run(job, TimeSpan.FromMinutes(1)).Alarm)];

        Assert.Equal([null, null], alarms[..2]);
        Assert.Contains("s3://raw/orders/slow was read, in 3 runs in a row", alarms[2]);
        Assert.Equal("2,a", _world.Shown());
        Assert.Null(_world.Run(job, TimeSpan.FromMinutes(15)).Alarm);
        Assert.Empty(_world.StateIn("backlog/"));
    }

    [Fact]
    public void A_reset_voids_the_summary_even_if_a_run_saves_it_late()
    {
        Drop(0, count: 30);
        _world.Run(_job);
        var summary = _world.StateIn("summary/").ToDictionary(path => path, _world.Text);
        Assert.NotEmpty(summary);

        _world.Await(() =>
            new BookmarkAdmin(new Sandbox(_world).Environment.StateOf(World.Lake, default), _job.Name).ResetAsync()
        );
        foreach (var (path, text) in summary)
            _world.Put(path, text);

        Assert.Equal(30, _world.Run(_job).Records.Rows);
    }

    [Fact]
    public void A_bound_holds_across_windows_and_keeps_the_order()
    {
        _world.SummaryRangeSize = 1;
        Drop(0, count: 300);
        var job = _job with { Source = _job.Source with { BoundedFiles = 250 } };

        Assert.Equal(250, _world.Run(job).ObjectsRead);
        Assert.Equal(Enumerable.Range(0, 250), _world.Rows().Select(row => int.Parse(row.Split(',')[0])).Order());
        Assert.Equal(50, _world.Run(job).ObjectsRead);
    }

    [Fact]
    public void A_compaction_goes_on_where_the_last_one_stopped()
    {
        string rows = string.Join(' ', Enumerable.Range(0, 60).Select(day => $"ID,d{day:00}"));
        foreach (string id in new[] { "1", "2" })
            _world.Ingest(_job, _world.Drop($"orders/{id}", rows.Replace("ID", id)));
        CompactionResult Compact() =>
            _world.Await(() =>
                TextMerger.CompactAsync(
                    new Sandbox(_world).Environment,
                    _job.Target,
                    deadline: _world.Scheduler.Now.AddSeconds(4),
                    windowFiles: 4
                )
            );

        Assert.False(Compact().IsComplete);
        Assert.Single(_world.StateIn("backlog/"));
        Assert.Contains(Enumerable.Range(0, 20), _ => Compact() is { IsComplete: true, Failures: [] });
        Assert.Equal((60, 120), (_world.DataFiles().Count(), _world.Rows().Length));
    }

    [Fact]
    public void A_scheduled_run_mends_a_partition_to_which_a_late_write_gave_old_columns()
    {
        _world.Ingest(_job, _world.Drop("orders/1", "1,a", "s struct<a:int>"));
        var (key, old) = _world.Partitions.Select(partition => (partition.Key, partition.Value.DeepClone())).Single();
        _world.Ingest(_job, _world.Drop("orders/2", "2,a", "s struct<b:int>"));
        _world.Partitions[key] = old.AsObject();
        Assert.True(_world.IsStale(_world.Partitions[key]));

        _world.Run(_job, TimeSpan.FromMinutes(15));

        Assert.False(_world.IsStale(_world.Partitions[key]));
    }

    [Fact]
    public void When_a_struct_grows_in_a_burst_few_writers_scan_the_partitions()
    {
        _world.Ingest(_job, _world.Drop("orders/first", "0,a 0,b 0,c", "s struct<a:int>"));
        Sandbox[] sandboxes = [.. Enumerable.Range(0, 24).Select(_ => new Sandbox(_world))];

        _world.Await(() =>
            Task.WhenAll(
                sandboxes.Select(
                    (sandbox, i) =>
                        sandbox
                            .RunnerOf(_job)
                            .IngestAsync([_world.Drop($"orders/{i}", $"{i + 1},a", "s struct<b:int>")], null, default)
                )
            )
        );

        Assert.InRange(
            sandboxes.Count(sandbox => sandbox.Requests.Exists(request => request.Contains("GetPartitions"))),
            1,
            2
        );
        Assert.DoesNotContain(_world.Partitions.Values, _world.IsStale);
    }

    private void Drop(int first, int count)
    {
        foreach (int id in Enumerable.Range(first, count))
            _world.Drop($"orders/{id:00000}", $"{id},a");
    }

    private int RequestsToLake<T>(Func<Sandbox, Task<T>> run)
    {
        Sandbox sandbox = new(_world);
        _world.Await(() => run(sandbox));
        return sandbox.Requests.Count(request => request.Contains(World.Lake));
    }
}
