namespace Gluelet.Jobs.Definition;

/// <summary>What became of one job file.</summary>
internal sealed record JobEntry(string File, JobMentions Mentions)
{
    /// <summary>One for each target. Empty if the file could not be read as a job.</summary>
    public IReadOnlyList<Job> Jobs { get; init; } = [];

    /// <summary>Why the job must not run. Its message names the file.</summary>
    public GlueletException? Fault { get; init; }

    public string Name => Jobs is [Job first, ..] ? first.Name : Path.GetFileNameWithoutExtension(File);

    public JobEntry Refused(string problem) =>
        this with
        {
            Fault = new InvalidJobException(Printable.Escape($"{File}: {problem}")),
        };
}
