using System.Text.RegularExpressions;
using Gluelet.Tests.Sql;

namespace Gluelet.Tests.Jobs;

/// <summary>Runs the job files of docs/from-glue.md, with folders for buckets.</summary>
public sealed class FromGlueTests : SqlBench
{
    private static readonly string[] s_jobs =
    [
        .. Regex
            .Matches(
                File.ReadAllText(Repository.Root + "docs/from-glue.md"),
                "```json\n(.*?)```",
                RegexOptions.Singleline
            )
            .Select(block => block.Groups[1].Value),
    ];

    [Fact]
    public void Each_has_a_test() => Assert.Equal(3, s_jobs.Length);

    [Fact]
    public async Task The_JSON_job()
    {
        Folder.Write(
            "raw/orders/a.json",
            """{"orders": [{"id": "7", "day": "2026-03-01", "total": 1.5, "note": "x"}]}"""
        );
        await RunAsync(s_jobs[0]);
        Assert.Equal("""{"order_id":7,"total":1.5,"day":"2026-03-01"}""", Rows("orders"));
    }

    [Fact]
    public async Task Three_tables_are_joined_and_relationalized()
    {
        Folder.Write(
            "raw/members/a.json",
            """{"person": "p1", "club": "c1", "role": "chair"} {"person": "p2", "club": "c9"}"""
        );
        Folder.Write(
            "raw/people/a.json",
            """{"person_id": "p1", "name": "Ada", "links": [{"url": "a"}, {"url": "b"}]}"""
        );
        Folder.Write("raw/clubs/a.json", """{"club_id": "c1", "title": "Chess"}""");
        foreach (string table in new[] { "members", "people", "clubs" })
            Succeeds(await GlueletAsync("table", "create", $"clubs.{table}", $"{Folder.Path}raw/{table}"));

        await RunAsync(s_jobs[1]);

        Assert.Equal(
            """{"club":"c1","person":"p1","role":"chair","links":1,"name":"Ada","title":"Chess"}""",
            Rows("history")
        );
        Assert.Equal(
            """{"id":1,"index":0,"links_val_url":"a"} {"id":1,"index":1,"links_val_url":"b"}""",
            Rows("history_links")
        );
    }

    [Fact]
    public async Task A_query_in_Sparks_dialect()
    {
        Folder.Write("raw/events/a.json", """{"id": 1, "ms": 1772360430123, "tags": "a, b"} {"id": 2, "ms": 0}""");
        await RunAsync(s_jobs[2]);
        Assert.Equal("""{"id":1,"tag":"a","day":"2026-03-01"} {"id":1,"tag":"b","day":"2026-03-01"}""", Rows("tags"));
    }

    private async Task RunAsync(string job) =>
        Succeeds(await GlueletAsync("run", Folder.Write("job.json", job.Replace("s3://", ""))));

    private string Rows(string table) =>
        string.Join(' ', DuckDb.Rows($"FROM {DuckDb.Scan($"{Folder.Path}lake/{table}")}"));
}
