using System.Text.Json.Nodes;
using Gluelet.Commits;
using Gluelet.Storage;
using Gluelet.Tests.Sources;

namespace Gluelet.Tests.Jobs;

public class DryRunTests : SourceBench
{
    private static readonly string[] s_counts = ["objects", "skipped", "rows", "rescued"];

    [Fact]
    public async Task Each_group_meets_the_table_that_the_groups_before_it_would_leave()
    {
        Folder.Write("in/a.json", """{"k": "a", "n": 1}""");
        Folder.Write("in/b.json", """{"k": "a", "n": "x"}""");
        var job = Json(
            """
            {'source': {'connection_options': {'path': 'in', 'groupFiles': 'none'}},
             'transforms': [{'type': 'sql', 'query': 'SELECT k, max(n) AS n FROM input GROUP BY k'}],
             'target': {'connection_options': {'path': 'out'}}}
            """
        );

        var counts = await ExpectSameCountsAsync(Folder.Write("job.json", job.ToJsonString()));

        Assert.Equal((2, 1), (counts.NumberAt("rows"), counts.NumberAt("rescued")));
    }

    [Theory]
    [InlineData(true, 0)]
    [InlineData(false, 1)]
    public async Task A_half_done_run_counts_as_the_real_run_would_resolve_it(bool hasCommitted, int rows)
    {
        Folder.Write("in/a.json", """{"n": 1}""");
        string job = JobFileOf("'connection_options': {'path': 'in'}");
        Succeeds(await CallAsync("run", job));
        string state = Folder.Path + "out/_gluelet/";
        string record = Directory.GetFiles(state + "runs", "*Z-*").Single();
        string claim = Path.GetFileName(
            Directory.GetFiles(state + "claims/job").Single(file => !file.EndsWith("lock", StringComparison.Ordinal))
        );
        Marker expired = new(Path.GetFileName(record), "job", DateTimeOffset.UtcNow.AddMinutes(-1), [claim]);
        await StateFile.TryWriteAsync(
            Environment.Store,
            $"{state}pending/{expired.Run}",
            expired.ToJson(),
            null,
            default
        );
        if (!hasCommitted)
            Array.ForEach([record, .. DuckDb.DataFiles(Folder.Path + "out")], File.Delete);

        Assert.Equal(rows, (await ExpectSameCountsAsync(job)).NumberAt("rows"));
    }

    private async Task<JsonNode> ExpectSameCountsAsync(string job)
    {
        var told = JsonNode.Parse(Succeeds(await CallAsync("run", job, "--json", "--dry-run")).Output);
        var done = JsonNode.Parse(Succeeds(await CallAsync("run", job, "--json")).Output);
        Assert.Equal(
            s_counts.Select(name => (name, (long)done[name])),
            s_counts.Select(name => (name, (long)told[name]))
        );
        return done;
    }
}
