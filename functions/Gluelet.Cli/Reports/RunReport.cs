using System.Text.Json.Nodes;
using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Jobs;

namespace Gluelet.Cli.Reports;

/// <summary>What a run did, for people and for programs.</summary>
internal sealed record RunReport(Job Job, RunResult Result, TimeSpan Elapsed)
{
    public IEnumerable<string> Lines()
    {
        string others =
            Part(Result.ObjectsSkipped, "already in the bookmark")
            + Part(Result.Failures.Count, "failed")
            + Part(Result.Deferred.Count, "left for the next run");
        string partitions =
            Job.Target.PartitionKeys.Count == 0 ? "" : $" in {Printable.Count(Result.PartitionsWritten, "partition")}";
        string objects = $"{Printable.Count(Result.ObjectsRead, "object")} ({Printable.Bytes(Result.BytesRead)})";
        string files = $"{Printable.Count(Result.FilesWritten, "file")} ({Printable.Bytes(Result.BytesWritten)})";
        string columns = Result.Schema is null ? "" : $" ({Printable.Count(Result.Schema.Fields.Count, "column")})";
        yield return $"Job     {Job.Title}";
        yield return $"Read    {objects}{others}";
        yield return $"Rows    {Describe(Result.Records)}";
        yield return Job.Target.TableFormat.HasFiles
            ? $"Wrote   {files}{partitions} to {Job.Target.Folder}"
            : $"Table   {Job.Target.Place}{columns}";
        if (Job.Target.Table is not null)
            yield return $"Table   {Job.Target.Table}{columns}";
        foreach (string child in ChildrenOf(Result))
            yield return $"Child   {child}";
        yield return $"Time    {Elapsed.TotalSeconds:0.00} s";
    }

    public static string Describe(RecordCounts records) =>
        $"{records.Rows:N0} ({records.Corrupt:N0} corrupt, {records.Rescued:N0} rescued), {records.Dropped:N0} dropped";

    public static IEnumerable<string> ChildrenOf(RunResult result) =>
        result.ChildRows.Select(child => $"{child.Key}: {Printable.Count(child.Value, "row")}");

    public static JsonObject ChildrenAsJson(RunResult result) =>
        new(result.ChildRows.Select(child => KeyValuePair.Create(child.Key, (JsonNode?)child.Value)));

    public JsonObject ToJson() =>
        new()
        {
            ["job"] = Job.Name,
            ["objects"] = Result.ObjectsRead,
            ["skipped"] = Result.ObjectsSkipped,
            ["deferred"] = Result.Deferred.Count,
            ["bytesRead"] = Result.BytesRead,
            ["rows"] = Result.Records.Rows,
            ["corrupt"] = Result.Records.Corrupt,
            ["rescued"] = Result.Records.Rescued,
            ["dropped"] = Result.Records.Dropped,
            ["files"] = Result.FilesWritten,
            ["bytesWritten"] = Result.BytesWritten,
            ["partitions"] = Result.PartitionsWritten,
            ["target"] = Job.Target.Place,
            ["table"] = Job.Target.Table?.ToString(),
            ["children"] = ChildrenAsJson(Result),
            ["seconds"] = Math.Round(Elapsed.TotalSeconds, 3),
            ["warnings"] = Job.Warnings.Union(Result.Warnings).ToJsonArray(),
            ["failures"] = Result
                .Failures.Select(failure => new JsonObject
                {
                    ["path"] = failure.Source.Path,
                    ["message"] = failure.Cause.Message,
                })
                .ToJsonArray(),
        };

    private static string Part(long count, string what) => count == 0 ? "" : $", {count:N0} {what}";
}
