using Gluelet.Commits;
using Gluelet.Jobs;
using Gluelet.Tests.Simulation;

namespace Gluelet.Tests.Tables;

public class BookmarkTests
{
    private static readonly TimeSpan s_scheduled = TimeSpan.FromMinutes(15);

    private readonly World _world = new();
    private readonly Job _job = World.JobOf();

    private BookmarkAdmin Bookmark => new(new Sandbox(_world).Environment.StateOf(World.Lake, default), _job.Name);

    [Fact]
    public void Pause_reads_what_is_new_and_disable_reads_all_and_neither_saves()
    {
        _world.Ingest(_job, _world.Drop("orders/1", "1,a"));
        var second = _world.Drop("orders/2", "2,a");

        Assert.Equal(1, _world.Run(_job with { Bookmark = BookmarkMode.Pause }).ObjectsRead);
        Assert.Equal(
            1,
            _world
                .Ingest(_job with { Bookmark = BookmarkMode.Pause }, _world.Stat("s3://raw/orders/1"), second)
                .ObjectsRead
        );
        Assert.Equal(2, _world.Run(_job with { Bookmark = BookmarkMode.Disable }).ObjectsRead);
        Assert.Equal(1, _world.Run(_job).ObjectsRead);
        Assert.Equal("1,a 1,a 2,a 2,a 2,a 2,a", _world.Shown());
    }

    [Fact]
    public void Bounds_limit_a_run_and_a_bad_object_does_not_use_them_up_again()
    {
        _world.Put("s3://raw/orders/0", TextConverter.Unreadable);
        long size = Enumerable.Range(1, 5).Select(i => _world.Drop($"orders/{i}", $"{i},a").Size).Max();
        var byFiles = World.JobOf(source: source => source with { BoundedFiles = 1 });

        Assert.Equal(5, _world.Run(byFiles).Deferred.Count);
        Assert.Equal(1, _world.Run(byFiles).ObjectsRead);
        Assert.Equal(
            2,
            _world.Run(World.JobOf(source: source => source with { BoundedBytes = (2 * size) + 1 })).ObjectsRead
        );
        Assert.Equal(1, _world.Run(World.JobOf(source: source => source with { BoundedBytes = 1 })).ObjectsRead);
        Assert.Equal("1,a 2,a 3,a 4,a", _world.Shown());
    }

    [Fact]
    public void A_schedule_fails_on_a_bad_object_once_and_everything_else_tries_it_again()
    {
        var bad = _world.Put("s3://raw/orders/1", TextConverter.Unreadable);
        Assert.Single(_world.Run(_job, s_scheduled).Failures);
        Sandbox later = new(_world);

        var again = _world.Run(_job, s_scheduled, later);

        Assert.Empty(again.Failures);
        Assert.Contains(bad.Path, Assert.Single(again.Warnings));
        Assert.DoesNotContain($"GET {bad.Path}", later.Requests);
        Assert.Single(_world.Run(_job).Failures);
        Assert.Single(_world.Ingest(_job, bad).Failures);
        Assert.Single(_world.Run(_job with { Fingerprint = "edited" }, s_scheduled).Failures);

        _world.Drop("orders/1", "1,a");
        Assert.Empty(_world.Run(_job, s_scheduled).Warnings);
        Assert.Empty(_world.Under(World.State + "failed/"));
    }

    [Fact]
    public void IgnoreCorruptFiles_turns_a_failure_into_a_warning()
    {
        var result = _world.Ingest(
            World.JobOf(source: source => source with { IgnoresCorruptFiles = true }),
            _world.Put("s3://raw/orders/1", TextConverter.Unreadable)
        );

        Assert.Empty(result.Failures);
        Assert.Equal(["Ignored s3://raw/orders/1: line 1: expected a record"], result.Warnings);
    }

    [Theory]
    [InlineData("../../x", "%2E%2E%2F%2E%2E%2Fx")]
    [InlineData("주문 1", "%EC%A3%BC%EB%AC%B8%201")]
    public void Each_job_has_its_own_bookmark_whatever_its_name(string name, string folder)
    {
        _world.Ingest(_job, _world.Drop("orders/1", "1,a"));

        Assert.Equal(1, _world.Run(_job with { Name = name }).ObjectsRead);

        Assert.Single(_world.Under($"{World.State}claims/{folder}/"));
    }

    [Fact]
    public void Show_tells_what_is_held_half_done_and_failed_and_writes_nothing()
    {
        _world.Drop("orders/1", "1,a 2,a");
        _world.Drop("orders/2", "3,a");
        _world.Put("s3://raw/orders/bad", TextConverter.Unreadable);
        _world.Run(_job);
        _world.Drop("orders/3", "4,a");
        _world.RunUntilKilledAt(
            World.JobOf(target: target => target with { Table = null }),
            $"PUT {World.State}schema.json"
        );
        _world.BeforePut = (path, _) => Assert.Fail($"wrote {path}");

        var summary = _world.Await(Bookmark.ShowAsync);

        Assert.Equal((2, 3), (summary.Objects, summary.LastCommit.Change.Added.Sum(file => file.Rows)));
        Assert.Equal([(RunStage.Undecided, 1)], summary.HalfDoneRuns.Select(run => (run.Stage, run.Objects)));
        Assert.Equal(
            [("s3://raw/orders/bad", "line 1: expected a record")],
            summary.FailedObjects.Select(failed => (failed.Path, failed.Message))
        );
    }

    [Fact]
    public void Reset_finishes_what_was_committed_and_forgets_it_and_leaves_the_data()
    {
        _world.Drop("orders/1", "1,a");
        _world.RunUntilKilledAt(_job, "COPY");

        Assert.Equal(1, _world.Await(Bookmark.ResetAsync));

        Assert.Equal("1,a", _world.Shown());
        _world.Run(_job);
        Assert.Equal("1,a 1,a", _world.Shown());
    }
}
