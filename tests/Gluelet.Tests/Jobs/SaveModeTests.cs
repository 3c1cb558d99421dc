using Gluelet.Jobs;
using Gluelet.Tables;
using Gluelet.Tests.Simulation;

namespace Gluelet.Tests.Jobs;

public class SaveModeTests
{
    private readonly World _world = new();
    private readonly Job _overwrite = World.JobOf("new", SaveMode.Overwrite);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Each_mode_does_what_it_does_in_Spark(bool hasTable)
    {
        string Save(SaveMode mode, string rows, bool dynamically = false)
        {
            _world.Drop("orders/1", rows);
            _world.Run(
                World.JobOf(mode: mode, target: target =>
                    target with
                    {
                        Table = hasTable ? target.Table : null,
                        OverwritesDynamically = dynamically,
                    }
                )
            );
            return _world.Shown(hasTable);
        }

        Assert.Equal("1,a", Save(SaveMode.ErrorIfExists, "1,a"));
        Assert.Contains(
            "already exists",
            Assert.Throws<GlueletException>(() => Save(SaveMode.ErrorIfExists, "2,a")).Message
        );
        Assert.Equal("1,a", Save(SaveMode.Ignore, "3,a"));
        Assert.Equal("1,a 4,b", Save(SaveMode.Append, "4,b"));
        Assert.Equal("4,b 5,a", Save(SaveMode.Overwrite, "5,a", dynamically: true));
        Assert.Equal("6,c", Save(SaveMode.Overwrite, "6,c"));
        Assert.Equal("6,c", Save(SaveMode.Overwrite, "6,c"));
        Assert.Equal("6,c", Save(SaveMode.Append, "6,c"));
        Assert.Equal(hasTable ? ["c"] : [], _world.Partitions.Keys);
        Assert.Empty(_world.Leftovers());
    }

    [Theory]
    [InlineData(false, "id bigint, n string")]
    [InlineData(true, "id bigint, n bigint, old int")]
    public void Only_a_static_overwrite_changes_types_and_drops_columns(bool dynamically, string columns)
    {
        Fill();
        _world.Drop("new/1", "3,a", "n string");

        _world.Run(_overwrite with { Target = _overwrite.Target with { OverwritesDynamically = dynamically } });

        Assert.Equal(columns, string.Join(", ", World.ColumnsOf(_world.Table)));
        Assert.Equal(columns, string.Join(", ", World.ColumnsOf(_world.Partitions["a"])));
    }

    [Theory]
    [InlineData(TextConverter.Unreadable)]
    [InlineData("id bigint, day string\n5," + TextConverter.Unwritable)]
    public void One_bad_object_fails_an_overwrite_whole_unless_the_job_ignores_it(string content)
    {
        Fill();
        string table = _world.Table.ToJsonString();
        _world.Drop("new/1", "3,c", "n string");
        _world.Put("s3://raw/new/2", content);

        Assert.StartsWith("s3://raw/new/2: ", Assert.Throws<GlueletException>(() => _world.Run(_overwrite)).Message);
        Assert.Equal(("1,a 2,b", table), (_world.Shown(), _world.Table.ToJsonString()));
        Assert.Empty(_world.Leftovers());

        Assert.Single(
            _world.Run(_overwrite with { Source = _overwrite.Source with { IgnoresCorruptFiles = true } }).Warnings
        );
        Assert.Equal("3,c", _world.Shown());
    }

    [Fact]
    public void An_overwrite_that_is_killed_at_any_request_leaves_the_old_table_or_becomes_the_new()
    {
        HashSet<string> endings = [];
        for (int step = 1; ; step++)
        {
            World world = new(step);
            world.Ingest(World.JobOf(), world.Drop("orders/1", "1,a 2,b", "n bigint"));
            world.Drop("new/1", "3,b 4,c", "n string");
            Sandbox sandbox = new(world);
            sandbox.Faults = _ => sandbox.Requests.Count == step ? Fault.Kill : Fault.None;
            if (world.Scheduler.Run(() => sandbox.RunnerOf(_overwrite).RunAsync(null, default)).IsCompleted)
                break;

            world.Ingest(World.JobOf(), world.Drop("orders/2", "5,a"));
            endings.Add(
                $"{world.Shown()} / {world.Shown(throughCatalog: false)} / "
                    + $"{string.Join(", ", world.Partitions.Values.Append(world.Table).Select(each => World.ColumnsOf(each)[1]).Distinct())}"
            );
        }

        Assert.Equal(["1,a 2,b 5,a / 1,a 2,b 5,a / n bigint", "3,b 4,c 5,a / 3,b 4,c 5,a / n string"], endings.Order());
    }

    [Fact]
    public void A_first_run_that_never_committed_does_not_make_the_table_exist()
    {
        _world.Drop("orders/1", "1,a");
        Assert.Throws<SimulatedFault>(() =>
            _world.Run(World.JobOf(), sandbox: _world.FailingAt($"PUT {World.State}runs/", Fault.Refuse))
        );
        Assert.NotNull(_world.Table);

        _world.Run(World.JobOf(mode: SaveMode.ErrorIfExists));
        _world.Run(World.JobOf());

        Assert.Equal("1,a", _world.Shown());
    }

    [Fact]
    public void Files_that_others_wrote_are_data_and_hidden_ones_are_not()
    {
        _world.Drop("new/1", "3,a");
        _world.Put(World.Lake + "_SUCCESS", "done");
        _world.Put(World.Lake + "day=z/theirs.parquet", "rows");
        Assert.Throws<GlueletException>(() => _world.Run(World.JobOf("new", SaveMode.ErrorIfExists)));

        _world.Run(_overwrite);

        Assert.Null(_world.Get(World.Lake + "day=z/theirs.parquet"));
        Assert.NotNull(_world.Get(World.Lake + "_SUCCESS"));
    }

    [Fact]
    public void An_overwrite_with_no_object_changes_nothing_and_one_with_no_rows_empties_the_table()
    {
        Fill();
        Assert.Contains("no object to read", Assert.Single(_world.Run(_overwrite).Warnings));
        Assert.Equal("1,a 2,b", _world.Shown());

        _world.Drop("new/1", "");
        _world.Run(_overwrite);

        Assert.Empty(_world.DataFiles());
        Assert.Empty(_world.Partitions);
        Assert.Equal(3, World.ColumnsOf(_world.Table).Length);
    }

    [Fact]
    public void An_event_makes_an_overwriting_job_read_all_its_sources()
    {
        _world.Drop("new/1", "1,a");
        _world.Ingest(_overwrite, _world.Drop("new/2", "2,a"));
        _world.Ingest(_overwrite, _world.Drop("new/2", "3,a"));
        _world.Ingest(_overwrite, _world.Drop("new/2", "2,a"));

        Assert.Equal("1,a 2,a", _world.Shown());
    }

    [Fact]
    public void A_slow_overwrite_does_not_bring_back_an_older_snapshot()
    {
        _world.Drop("new/1", "1,a");
        var slow = _world.FailingAt($"PUT {World.State}pending/", Fault.Stall);
        slow.StallTime = TimeSpan.FromMinutes(1);

        _world.Await(async () =>
        {
            var first = slow.RunnerOf(_overwrite).RunAsync(null, default);
            await _world.Scheduler.Delay(TimeSpan.FromSeconds(10));
            _world.Drop("new/1", "2,a");
            return await Task.WhenAll(first, new Sandbox(_world).RunnerOf(_overwrite).RunAsync(null, default));
        });

        Assert.Equal("2,a", _world.Shown());
    }

    [Fact]
    public void An_overwrite_refuses_to_delete_its_own_source()
    {
        _world.Put(World.Lake + "in/1", "id bigint, day string\n1,a");
        var job = World.JobOf(mode: SaveMode.Overwrite, source: source =>
            source with
            {
                Input = World.FilesIn(World.Lake + "in/"),
            }
        );

        Assert.Contains("its own source", Assert.Throws<InvalidJobException>(() => _world.Run(job)).Message);
    }

    private void Fill() => _world.Ingest(World.JobOf(), _world.Drop("orders/1", "1,a 2,b", "n bigint, old int"));
}
