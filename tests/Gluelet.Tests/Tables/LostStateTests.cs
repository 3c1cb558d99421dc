using Gluelet.Tests.Delta;

namespace Gluelet.Tests.Tables;

public class LostStateTests : DeltaBench
{
    private const string Files = "'connection_options': {'path': 'in'}";

    public LostStateTests() => Folder.Write("in/a.json", """{"id": 1}""");

    [Theory]
    [InlineData("parquet", "t/_gluelet")]
    [InlineData("parquet", "t/_gluelet/claims")]
    [InlineData("delta", "_gluelet-state")]
    public async Task A_job_whose_state_is_gone_stops_until_it_overwrites(string format, string deleted)
    {
        Succeeds(await RunAsync(Files, Target(format)));
        Succeeds(await RunAsync(Files, Target(format)));
        Directory.Delete(Folder.Path + deleted, recursive: true);

        Fails(await RunAsync(Files, Target(format)), 1, "has lost its bookmark");
        Fails(await CallAsync("run", Folder.Path + "job.json", "--dry-run"), 1, "has lost its bookmark");
        Succeeds(await RunAsync(Files, Target(format) + ", 'mode': 'overwrite'"));
        Succeeds(await RunAsync(Files, Target(format)));

        Assert.Equal("{'id':1}", await ShowAsync("show", Table));
    }

    [Fact]
    public async Task A_job_that_is_trusted_goes_on_with_the_objects_that_it_is_told_to_read()
    {
        Succeeds(await RunAsync(Files, Target("parquet")));
        Directory.Delete(Table + "_gluelet", recursive: true);
        Folder.Write("in/b.json", """{"id": 2}""");
        string job = JobFileOf("'connection_options': {'path': 'in', 'exclusions': ['a.json']}", Target("parquet"));

        Succeeds(await CallAsync("bookmark", "trust", job));
        Succeeds(await CallAsync("run", job));

        Assert.Equal("{'id':1} {'id':2}", Rows(folder: "t"));
    }

    [Fact]
    public async Task A_new_Delta_table_has_no_state_below_it_and_starts_afresh_once_it_is_deleted()
    {
        Succeeds(await RunAsync(Files, Target("delta")));
        Assert.DoesNotContain(Directory.GetFiles(Table, "*", SearchOption.AllDirectories), file =>
            file.Contains("/_gluelet/")
        );
        Directory.Delete(Table, recursive: true);

        Succeeds(await RunAsync(Files, Target("delta")));
        Succeeds(await RunAsync(Files, Target("delta")));

        Assert.Equal("1", Live());
    }

    [Fact]
    public async Task A_Delta_log_is_cleaned_up_to_a_checkpoint_that_is_past_the_retention()
    {
        await AppendAsync(1, 13);
        foreach (string file in Directory.GetFiles(Table + "_delta_log"))
            File.SetLastWriteTimeUtc(file, DateTime.UtcNow.AddDays(-20));
        Succeeds(await CallAsync("compact", Table));
        Assert.Equal(LogPath(0), Entries[0]);

        Commit(MetadataWith("delta.logRetentionDuration", "interval 10 days"));
        Succeeds(await CallAsync("compact", Table));
        await AppendAsync(14, 1);

        Assert.Equal(LogPath(10), Entries[0]);
        Assert.Equal("{'n':14}", await ShowAsync("sql", $"SELECT count(DISTINCT id) AS n FROM delta.`{Table}`"));
    }

    private static string Target(string format) => $"'connection_options': {{'path': 't'}}, 'format': '{format}'";
}
