using System.Text.Json.Nodes;
using Gluelet.Jobs.Definition;

namespace Gluelet.Tests.Jobs;

public sealed class SeveralTargetsTests : TablesBench
{
    private static readonly string s_big = To(
        "big",
        "'transforms': [{'type': 'sql', 'query': 'SELECT * FROM input WHERE id > 1'}]"
    );

    [Fact]
    public async Task A_new_target_catches_up_and_the_old_one_keeps_its_bookmark()
    {
        Drop("{'id':1}", "{'id':2}");
        Succeeds(await RunAsync("'connection_options': {'path': 'in'}"));
        Drop("{'id':3}");
        for (int run = 0; run < 2; run++)
            Succeeds(await CallAsync("run", JobOf($"{s_big}, {To("out")}")));

        Assert.Equal(("{'id':1} {'id':2} {'id':3}", "{'id':2} {'id':3}"), (Rows(), Rows(folder: "big")));
    }

    [Fact]
    public async Task A_targets_transforms_follow_the_jobs()
    {
        Drop("{'n':1}", "{'n':2}");
        const string Rename = "'transforms': [{'type': 'rename', 'old_name': 'n', 'new_name': 'id'}]";
        JobResult result = await new Engine(Environment).RunFileAsync(JobOf($"{To("out")}, {s_big}", Rename));

        Assert.Equal(("{'id':1} {'id':2}", "{'id':2}", 3), (Rows(), Rows(folder: "big"), result.Rows));
    }

    [Fact]
    public async Task A_target_that_fails_stops_no_other()
    {
        Drop("{'id':1}");
        string job = JobOf(
            To("big", "'transforms': [{'type': 'sql', 'query': 'SELECT nope FROM input'}]") + $", {To("out")}"
        );
        var outcome = await CallAsync("run", job);
        Assert.Contains("targets[0].transforms[0] (sql)", outcome.Error);
        Assert.Contains($"the job 'job' failed for its target {Folder.Path}big/", outcome.Error);
        Assert.NotEqual(0, outcome.Code);

        Drop("{'id':2}");
        var thrown = await Assert.ThrowsAnyAsync<GlueletException>(() => new Engine(Environment).RunFileAsync(job));
        Assert.StartsWith($"{Folder.Path}big/: ", thrown.Message);
        Assert.Equal("{'id':1} {'id':2}", Rows());
    }

    [Fact]
    public async Task The_commands_take_each_target()
    {
        string job = JobOf($"{To("out")}, {s_big}");
        Drop("{'id':2}");
        Assert.Equal("Checked 1 job: none wrong.", Succeeds(await CallAsync("check", job)).Output.Trim());
        Assert.Contains("big/, which is on this machine", (await CallAsync("check", job, "--stack")).Error);
        Assert.Equal(["out/ 1", "big/ 1"], await EachAsync("rows", "run", job, "--dry-run"));
        Assert.False(Directory.Exists(Folder.Path + "out"));

        Succeeds(await CallAsync("run", job));
        Succeeds(await CallAsync("bookmark", "reset", job, "--target", Folder.Path + "big"));
        Fails(await CallAsync("bookmark", "reset", job, "--target", "other"), 2, "--target: expected");
        Assert.Equal(["out/ 1", "big/ 0"], await EachAsync("objects", "bookmark", "show", job));

        Drop("{'id':3}");
        Assert.Equal(["out/ 1", "big/ 2"], await EachAsync("rows", "run", job));
        Succeeds(await CallAsync("compact", job));
        Assert.All(["out", "big"], name => Assert.Single(DuckDb.DataFiles(Folder.Path + name)));
    }

    [Fact]
    public async Task A_bad_record_is_logged_once_and_no_target_replaces_what_another_logged()
    {
        Folder.Write("first/a.json", """{"id":1}""");
        Succeeds(
            await RunAsync("'connection_options': {'path': 'first'}", "'connection_options': {'path': 'numbers'}")
        );
        Drop("{'id':'x'}", "{broken");

        Succeeds(await CallAsync("run", JobOf($"{To("a")}, {To("b")}", options: "'badRecordsPath': 'bad'")));
        Assert.Equal(["{broken"], Logged("bad"));
        Succeeds(await CallAsync("run", JobOf($"{To("numbers")}, {To("c")}", options: "'badRecordsPath': 'bad'")));
        Assert.Contains("""{"id":"x"}""", Logged("bad"));

        List<string> Logged(string folder) =>
            DuckDb.Texts($"SELECT record FROM read_json('{Folder.Path}{folder}/bad_records/*.json')");
    }

    [Theory]
    [InlineData("", "", "targets: expected at least one")]
    [InlineData("{'connection_options': {'path': 'a'}}", "'target': {}", "give it or target, not both")]
    [InlineData(
        "{'connection_options': {'path': 'a'}}, {'connection_options': {'path': 'a/b'}}",
        "",
        "targets[1]: it and targets[0]"
    )]
    [InlineData(
        "{'connection_options': {'path': 'a'}, 'database': 'd', 'table_name': 't'}, "
            + "{'connection_options': {'path': 'b'}, 'database': 'd', 'table_name': 't'}",
        "",
        "are one table"
    )]
    [InlineData(
        "{'connection_options': {'path': 'a'}}, {'connection_options': {'path': 'in/b'}}",
        "",
        "its own output"
    )]
    public async Task Wrong_targets_are_refused(string targets, string more, string message) =>
        Fails(await CallAsync("check", JobOf(targets, more, "'recurse': true")), 2, message);

    [Fact]
    public async Task A_loop_through_any_target_is_refused()
    {
        JobOf($"{To("out")}, {To("big")}");
        Folder.Write(
            "back.json",
            Json($"{{'source': {{'connection_options': {{'path': 'big'}}}}, 'target': {To("in")}}}").ToJsonString()
        );
        Fails(await CallAsync("check", Folder.Path), 2, "job -> back -> job");
    }

    [Fact]
    public void A_targets_fingerprint_is_that_of_its_own_job()
    {
        const string Source = "'source': {'connection_options': {'path': 'in'}}";
        string alone = JobFile.Parse(Json($"{{{Source}, 'target': {To("out")}}}"), Folder.Path, "j").Fingerprint;
        var both = JobFile.ParseAll(Json($"{{{Source}, 'targets': [{s_big}, {To("out")}]}}"), Folder.Path, "j");

        string text = Json($"{{{Source}, 'target': {To("out")}}}").ToJsonString();
        byte[] digest = System.Security.Cryptography.SHA256.HashData(System.Text.Encoding.UTF8.GetBytes(text));
        Assert.Equal(Convert.ToHexStringLower(digest)[..32], alone);
        Assert.Equal([false, true], both.Select(job => job.Fingerprint == alone));
    }

    private async Task<IEnumerable<string>> EachAsync(string count, params string[] args) =>
        Succeeds(await CallAsync([.. args, "--json"]))
            .Output.Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => JsonNode.Parse(line))
            .Select(result => $"{result.TextAt("target")[Folder.Path.Length..]} {result[count]}");
}
