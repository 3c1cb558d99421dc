using Gluelet.Jobs.Drafting;

namespace Gluelet.Cli.Reports;

/// <summary>The job file that <c>init</c> writes, and what it says of it.</summary>
internal sealed record NewJob(string File, JobPlaces Places)
{
    /// <summary>The options that change values, and that a person should look over.</summary>
    private static readonly string[] s_recognised =
    [
        "unwrap",
        "attachKey",
        "columnNames",
        "schemaHints",
        "epochUnit",
        "locale",
        "exclusions",
    ];

    /// <summary>The sample's bucket, if the job is for the stack.</summary>
    public string? RawBucket { get; init; }

    /// <summary>Whether <c>sam build</c> will find the file.</summary>
    public bool IsPackaged { get; init; }

    public IEnumerable<string> Lines(JobDraft draft)
    {
        string rows = Printable.Count(draft.Summary.Counts.Rows, "row");
        string columns = Printable.Count(draft.Summary.Schema.Fields.Count, "column");
        yield return $"Wrote       {File}";
        yield return draft.Options.TextAt("jsonPath") is string path
            ? $"Sample      {rows} of {columns}, under {path}. What stands outside that path is not read"
            : $"Sample      {rows} of {columns}";
        if (s_recognised.Where(draft.Options.ContainsKey).ToArray() is [_, ..] found)
            yield return $"Options     {string.Join(", ", found.Select(name => $"{name} {Printable.Excerpt(draft.Options[name]!.ToText())}"))}";
        if (RawBucket is not null)
            yield return $"Source      {Places.Source}";
        yield return $"Table       {Places.Database}.{Places.Name} in {Places.Target}";
        yield return draft.Partition is PartitionAdvice advice
            ? $"Partitions  by {advice.Key}, as {advice.Reason}"
            : "Partitions  none, as no column suggests itself";
        foreach ((int index, string step) in NextSteps().Index())
            yield return (index == 0 ? "Next        " : "            ") + step;
    }

    private IEnumerable<string> NextSteps()
    {
        if (RawBucket is null)
        {
            yield return $"gluelet run {File} --dry-run";
            yield break;
        }

        if (!IsPackaged)
            yield return $"Put {File} in jobs/, beside template.yaml, or in the stack's JobsLocation";
        yield return $"Turn on the EventBridge notifications of {RawBucket}, as docs/deploy.md shows";
        yield return "sam build";
        yield return $"sam deploy --parameter-overrides ExistingRawBucket={RawBucket}";
    }
}
