using Gluelet.Commits;
using Gluelet.Jobs;
using Gluelet.Sources;
using Gluelet.Tests.Simulation;

namespace Gluelet.Tests.Jobs;

public class AppendTests
{
    private readonly World _world = new();
    private readonly Job _job = World.JobOf();

    [Fact]
    public void A_run_publishes_its_files_and_counts_what_it_committed()
    {
        long bytes = _world.Drop("orders/1", "1,a 2,b").Size + _world.Drop("orders/2", "3,a").Size;
        _world.Put("s3://raw/orders/folder/", "");

        var result = _world.Run(_job);

        Assert.Equal("1,a 2,b 3,a", _world.Shown());
        Assert.Equal(
            (2, bytes, 3, 2, 2),
            (result.ObjectsRead, result.BytesRead, result.Records.Rows, result.FilesWritten, result.PartitionsWritten)
        );
        Assert.Equal("struct<id:bigint,day:string>", result.Schema.ToString());
        Assert.All(_world.DataFiles(), file =>
            Assert.Matches(@"/day=[ab]/part-0000[01]-\d{8}T\d{9}Z-[0-9a-f]{16}\.snappy\.parquet$", file)
        );
        Assert.Empty(_world.Leftovers());
    }

    [Fact]
    public void Events_and_runs_share_one_bookmark_and_new_content_is_a_new_object()
    {
        var first = _world.Drop("orders/1", "1,a");
        _world.Ingest(_job, first, first);
        Assert.Equal(1, _world.Ingest(_job, first).ObjectsSkipped);
        Assert.Equal(1, _world.Run(_job).ObjectsSkipped);

        _world.Drop("orders/1", "2,a");
        _world.Run(_job);

        Assert.Equal("1,a 2,a", _world.Shown());
        Assert.Empty(_world.Leftovers());
    }

    [Fact]
    public void A_warm_drop_into_an_existing_partition_makes_eleven_requests()
    {
        Sandbox sandbox = new(_world);
        var runner = sandbox.RunnerOf(_job);
        foreach (int id in new[] { 0, 1 })
            _world.Await(() =>
                runner.IngestAsync([_world.Drop($"orders/{id}", $"{id},a", "s struct<a:int>")], null, default)
            );
        sandbox.Requests.Clear();

        _world.Await(() => runner.IngestAsync([_world.Drop("orders/2", "2,a", "s struct<a:int>")], null, default));

        Assert.Equal(
            "GET GET PUT PUT GET PUT GetTable PUT COPY CreatePartitions DELETE",
            string.Join(' ', sandbox.Requests.Select(request => request.Split(' ')[0]))
        );
    }

    [Fact]
    public void A_warm_runner_follows_a_table_that_was_dropped_and_made_again_with_other_types()
    {
        var runner = new Sandbox(_world).RunnerOf(_job);
        _world.Await(() => runner.IngestAsync([_world.Drop("orders/1", "1,a", "n bigint, old int")], null, default));
        _world.Table = null;
        _world.Partitions.Clear();
        _world.Ingest(_job with { Name = "another" }, _world.Drop("orders/2", "2,b", "n string"));

        _world.Await(() => runner.IngestAsync([_world.Drop("orders/3", "3,c", "n bigint")], null, default));

        Assert.Equal(["id bigint", "n string"], World.ColumnsOf(_world.Table));
        Assert.Contains("n:string", _world.Text(_world.DataFiles().Last()));
    }

    [Fact]
    public void A_run_with_nothing_new_lists_no_claims_and_writes_nothing()
    {
        for (int i = 0; i < 2500; i++)
            _world.Drop($"orders/{i}", $"{i},a");
        Assert.Equal(3, _world.Run(_job, TimeSpan.FromMinutes(15)).FilesWritten);
        _world.Run(_job);
        Sandbox sandbox = new(_world);

        Assert.Equal(2500, _world.Run(_job, TimeSpan.FromMinutes(15), sandbox).ObjectsSkipped);

        Assert.Equal(
            "GetTable GET HEAD GET LIST LIST LIST GET LIST LIST LIST GetTable",
            string.Join(' ', sandbox.Requests.Select(request => request.Split(' ')[0]))
        );
    }

    [Fact]
    public void An_object_with_no_rows_is_bookmarked_and_makes_no_file_or_table()
    {
        var empty = _world.Drop("orders/1", "");

        Assert.Equal(1, _world.Ingest(_job, empty).ObjectsRead);

        Assert.Equal(1, _world.Run(_job).ObjectsSkipped);
        Assert.Null(_world.Table);
        Assert.Empty(_world.DataFiles());
    }

    [Fact]
    public void An_event_for_a_replaced_object_adds_the_current_one_and_for_a_deleted_one_warns()
    {
        var (replaced, deleted) = (_world.Drop("orders/1", "1,a"), _world.Drop("orders/2", "2,a"));
        var current = _world.Drop("orders/1", "3,a");
        _world.Delete(deleted.Path);

        var result = _world.Ingest(_job, replaced, deleted);
        _world.Ingest(_job, current);

        Assert.Equal("3,a", _world.Shown());
        Assert.Empty(result.Failures);
        Assert.Equal(["s3://raw/orders/2 was deleted before it could be read."], result.Warnings);
    }

    [Fact]
    public void An_event_for_a_deleted_object_still_finishes_its_commit()
    {
        var source = _world.Drop("orders/1", "1,a");
        _world.RunUntilKilledAt(_job, "COPY");
        _world.Delete(source.Path);

        _world.Ingest(_job, source);

        Assert.Equal("1,a", _world.Shown());
    }

    [Fact]
    public void Bad_objects_are_named_and_hold_back_no_other()
    {
        for (int i = 0; i < 6; i++)
            _world.Drop($"orders/{i}", $"{i},a");
        _world.Put("s3://raw/orders/1", TextConverter.Unreadable);
        _world.Drop("orders/2", $"2,a 9,{TextConverter.Unwritable}");
        _world.Drop("orders/4", $"4,{new string('x', 1000)}");

        var result = _world.Run(_job);

        Assert.Equal("0,a 3,a 5,a", _world.Shown());
        Assert.Collection(
            result.Failures.Select(failure => failure.Message),
            message => Assert.Equal("s3://raw/orders/1: line 1: expected a record", message),
            message => Assert.Equal("s3://raw/orders/2: a partition value cannot be written", message),
            message => Assert.Matches("^s3://raw/orders/4: the partition day=x.* 1,024 bytes", message)
        );
        Assert.Empty(_world.Leftovers());
    }

    [Fact]
    public void A_cancelled_run_leaves_nothing()
    {
        _world.Drop("orders/1", "1,a 2,b");
        using CancellationTokenSource cancel = new();
        Sandbox sandbox = new(_world);
        _world.BeforePut = (path, _) =>
        {
            if (path.EndsWith("1.tmp", StringComparison.Ordinal))
                cancel.Cancel();
        };

        Assert.ThrowsAny<OperationCanceledException>(() =>
            _world.Await(() => sandbox.RunnerOf(_job).RunAsync(null, cancel.Token))
        );

        Assert.Empty(_world.Under(World.Lake));
    }

    [Fact]
    public void Groups_follow_groupFiles_and_groupSize()
    {
        long size = Enumerable.Range(0, 6).Select(i => _world.Drop($"orders/{i}", $"{i},a").Size).Max();
        long FilesWith(Func<Source, Source> change) =>
            _world.Run(World.JobOf(source: change) with { Bookmark = BookmarkMode.Disable }).FilesWritten;

        Assert.Equal(
            [1, 6, 2],
            [
                FilesWith(source => source),
                FilesWith(source => source with { GroupsFiles = false }),
                FilesWith(source => source with { GroupBytes = 3 * size }),
            ]
        );
    }

    [Fact]
    public void Runs_stop_before_their_deadline_and_keep_their_progress()
    {
        for (int i = 0; i < 600; i++)
            _world.Drop($"orders/{i}", $"{i},a");
        List<RunResult> results = [];
        do
        {
            var deadline = _world.Scheduler.Now.AddSeconds(10);
            results.Add(_world.Run(_job, TimeSpan.FromSeconds(10)));
            Assert.True(_world.Scheduler.Now < deadline);
            Assert.True(results[^1].ObjectsRead > 0);
            Assert.Equal(600, _world.Rows().Length + results[^1].Deferred.Count);
        } while (results[^1].Deferred.Count > 0);

        Assert.True(results.Count > 1);
        Assert.Equal(600, _world.Rows().Distinct().Count());
    }

    [Fact]
    public void An_object_too_large_for_the_time_is_deferred_and_holds_back_no_other()
    {
        var large = _world.Drop("orders/1", $"1,{new string('x', 3_000_000)}", $"{TextConverter.Slow} int");
        _world.Drop("orders/2", "2,a");

        var result = _world.Run(_job, TimeSpan.FromSeconds(5));

        Assert.Equal("2,a", _world.Shown());
        Assert.Equal([large], result.Deferred);
        Assert.StartsWith("Time ran out while reading s3://raw/orders/1.", Assert.Single(result.Warnings));
    }
}
