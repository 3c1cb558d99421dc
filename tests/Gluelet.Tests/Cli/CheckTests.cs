using Gluelet.Cli;
using Gluelet.Jobs.Drafting;
using Gluelet.Tables;

namespace Gluelet.Tests.Cli;

/// <summary>The engine here has neither S3 nor Glue, so a check that touched either would fail.</summary>
public sealed class CheckTests : IDisposable
{
    private const string Raw = "'connection_options': {'path': 's3://${RAW_BUCKET}/a/'}";
    private const string Lake = "'connection_options': {'path': 's3://${LAKE_BUCKET}/a/'}";

    private readonly TempFolder _folder = new();
    private readonly Dictionary<string, string> _variables = [];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_examples_suit_the_stack() =>
        Assert.Equal((0, ""), await CallAsync("check", Repository.Root + "infra/jobs", "--stack"));

    [Theory]
    [InlineData("README.md")]
    [InlineData("docs/jobs.md")]
    [InlineData("docs/streams.md")]
    public async Task So_does_the_first_job_of_a_page(string page)
    {
        _folder.Write("jobs/job.json", File.ReadAllText(Repository.Root + page).Split("```json")[1].Split("```")[0]);
        Assert.Equal((0, ""), await CheckAsync("--stack"));
    }

    [Fact]
    public async Task Each_wrong_job_is_named()
    {
        Job("good", Raw, Lake);
        Job("typo", Raw + ", 'format_options': {'multilime': true}", Lake);
        Job("unset", "'connection_options': {'path': '${NOWHERE}'}", Lake);
        _folder.Write("jobs/torn.json", "{\n\"name\": ");

        var (code, errors) = await CheckAsync();

        Assert.Equal(2, code);
        Assert.Collection(
            errors.Split('\n', StringSplitOptions.RemoveEmptyEntries),
            line => Assert.Contains("torn.json: line 2", line),
            line => Assert.Matches("typo.json: .*multilime", line),
            line => Assert.Matches("unset.json: .*NOWHERE is not set", line)
        );
    }

    [Theory]
    [InlineData("'connection_options': {'path': 's3://other/a/'}", Lake, "may not read the bucket other")]
    [InlineData(Raw, "'connection_options': {'path': 's3://other/a/'}", "may not write the bucket other")]
    [InlineData(Raw + ", 'format_options': {'badRecordsPath': 's3://other/'}", Lake, "may not write the bucket other")]
    [InlineData(Raw, Lake + ", 'database': 'other', 'table_name': 'a'", "may not use the database other")]
    [InlineData(Raw, "'database': 'other', 'table_name': 'a'", "may not use the database other")]
    [InlineData("'database': 'other', 'table_name': 'b'", Lake, "may not use the database other")]
    [InlineData("'connection_options': {'path': 's3://other/a/'}, 'format': 'delta'", Lake, "may not read")]
    public async Task What_the_role_cannot_reach_is_named_unless_the_user_vouches_for_it(
        string source,
        string target,
        string problem
    )
    {
        Job("a", source, target);
        Assert.Equal((0, ""), await CheckAsync());
        Assert.Contains(problem, (await CheckAsync("--stack")).Errors);
        var (code, warnings) = await CheckAsync("--stack", "--reachable", "other");
        Assert.Equal((0, !target.Contains("path")), (code, warnings.Contains("its target has no path")));
    }

    [Theory]
    [InlineData("'connection_options': {'path': '../out/'}", "on this machine")]
    [InlineData("'connection_options': {'path': 's3://${RAW_BUCKET}/b/'}", "may not write")]
    public async Task A_function_writes_only_the_lake(string target, string problem)
    {
        Job("a", Raw, target);
        var (code, errors) = await CheckAsync("--stack");
        Assert.Equal((2, true), (code, errors.Contains(problem)));
    }

    [Fact]
    public async Task A_variable_that_is_set_names_what_the_stack_will_have()
    {
        Job("a", "'connection_options': {'path': 's3://mine/a/'}", Lake);
        _variables["RAW_BUCKET"] = "mine";
        Assert.Equal((0, ""), await CheckAsync("--stack"));
    }

    [Theory]
    [InlineData("'connection_options': {'path': 's3://lake/', 'recurse': true}", "", true)]
    [InlineData("'connection_options': {'path': 's3://lake/a/*/'}", ", 'partitionKeys': ['day']", true)]
    [InlineData("'connection_options': {'path': 's3://lake/a/day=1/'}", ", 'partitionKeys': ['day']", true)]
    [InlineData("'connection_options': {'path': 's3://lake/a/'}, 'format': 'delta'", "", true)]
    [InlineData("'database': 'shop', 'table_name': 'a'", "", true)]
    [InlineData("'database': 'shop', 'table_name': 'a', 'catalog': 'local'", "", false)]
    [InlineData("'connection_options': {'path': 's3://lake/', 'recurse': true, 'exclusions': ['a/**']}", "", false)]
    [InlineData("'connection_options': {'path': 's3://lake/a/', 'pathGlobFilter': '*.json'}", "", false)]
    [InlineData("'connection_options': {'path': 's3://lake/ab/'}", "", false)]
    public async Task A_loop_is_found_through_any_kind_of_source(string readsA, string partitions, bool isLoop)
    {
        Job(
            "a",
            "'connection_options': {'path': 's3://raw/c/'}",
            $"'connection_options': {{'path': 's3://lake/a/'{partitions}}}, 'database': 'shop', 'table_name': 'a'"
        );
        Job("b", readsA, "'connection_options': {'path': 's3://mid/b/'}");
        Job("c", "'connection_options': {'path': 's3://mid/b/'}", "'connection_options': {'path': 's3://raw/c/'}");
        Job("leaf", "'connection_options': {'path': 's3://mid/b/'}", "'connection_options': {'path': 's3://end/'}");

        var (code, errors) = await CheckAsync();

        Assert.Equal((isLoop ? 2 : 0, isLoop), (code, errors.Contains("a.json: the jobs a -> b -> c -> a feed")));
        Assert.DoesNotContain("leaf", errors);
    }

    [Fact]
    public async Task A_folder_runs_its_good_jobs_beside_a_wrong_one_and_a_copy()
    {
        _folder.Write("in/1.json", """{"id": 1}""");
        Job("good", "'connection_options': {'path': '../in/'}", "'connection_options': {'path': '../${OUT:-out}/'}");
        _folder.Write("jobs/copy.json", File.ReadAllText(_folder.Path + "jobs/good.json"));
        _folder.Write("jobs/torn.json", "{");

        var (code, errors) = await CallAsync("run", _folder.Path + "jobs");

        Assert.Equal(2, code);
        Assert.Matches("copy.json: it and .*good.json both name their job 'good'.*\n.*torn.json", errors);
        Assert.Equal(["1"], DuckDb.Texts($"SELECT id FROM {DuckDb.Scan(_folder.Path + "out")}"));
    }

    [Theory]
    [InlineData("s3://b/orders/a.json", "s3://b/orders/", "orders")]
    [InlineData("s3://b/shop/v2/2026/03/01/a.json", "s3://b/shop/v2/", "v2")]
    [InlineData("s3://b/Web Logs/day=2026-03-01/hour=1/a", "s3://b/Web Logs/", "web_logs")]
    [InlineData("s3://b/2026/03/01/a", "s3://b/", "data")]
    [InlineData("s3://b/orders.json.gz", "s3://b/orders.json.gz", "orders")]
    public void A_sample_object_stands_for_its_feed(string sample, string feed, string name) =>
        Assert.Equal((feed, name), (JobPlaces.FeedOf(sample), JobPlaces.NameOf(JobPlaces.FeedOf(sample))));

    private void Job(string name, string source, string target) =>
        _folder.Write(
            $"jobs/{name}.json",
            $"{{'name': '{name}', 'source': {{{source}}}, 'target': {{{target}}}}}".Replace('\'', '"')
        );

    private Task<(int Code, string Errors)> CheckAsync(params string[] flags) =>
        CallAsync(["check", _folder.Path + "jobs", .. flags]);

    private async Task<(int Code, string Errors)> CallAsync(params string[] arguments)
    {
        JobEnvironment environment = new Engine().Environment with { Variables = _variables.GetValueOrDefault };
        using StringWriter errors = new();
        int code = await CommandLine.RunAsync(arguments, new(TextWriter.Null, errors, _ => environment), default);
        return (code, errors.ToString());
    }
}
