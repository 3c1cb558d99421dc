namespace Gluelet.Jobs.Definition;

/// <summary>Jobs that run side by side, and the files that are wrong: in themselves, or beside the others.</summary>
internal sealed class JobSet
{
    private JobSet(IReadOnlyList<JobEntry> entries)
    {
        Entries = entries;
        Jobs = [.. entries.Where(entry => entry.Fault is null).SelectMany(entry => entry.Jobs)];
        WrongJobs = [.. entries.Where(entry => entry.Fault is not null)];
    }

    public IReadOnlyList<JobEntry> Entries { get; }

    public IReadOnlyList<Job> Jobs { get; }

    public IReadOnlyList<JobEntry> WrongJobs { get; }

    /// <summary>One exception that names every wrong job.</summary>
    public GlueletException Fault
    {
        get
        {
            string message = string.Join('\n', WrongJobs.Select(wrong => wrong.Fault!.Message));
            return WrongJobs.Any(wrong => wrong.Fault is InvalidJobException)
                ? new InvalidJobException(message)
                : new GlueletException(message);
        }
    }

    /// <summary>A job that comes from no file.</summary>
    public static JobSet Of(Job job) => new([new(job.Name, JobMentions.Unknown) { Jobs = [job] }]);

    public static JobSet Of(IReadOnlyList<JobEntry> entries)
    {
        JobSet named = new([.. entries.Select(entry => RefuseSharedName(entry, entries))]);
        JobLoops loops = new(named.Jobs);
        return new([.. named.Entries.Select(entry => RefuseLoop(entry, loops))]);
    }

    /// <summary>
    /// A copy of a file must not stop the original, so the file that is called after the job keeps it.
    /// </summary>
    private static JobEntry RefuseSharedName(JobEntry entry, IReadOnlyList<JobEntry> all)
    {
        JobEntry[] namesakes =
        [
            .. all.Where(other => other.Jobs.Count > 0 && entry.Jobs.Count > 0 && other.Name == entry.Name),
        ];
        JobEntry[] owners = [.. namesakes.Where(other => Path.GetFileNameWithoutExtension(other.File) == other.Name)];
        if (namesakes.Length <= 1 || (owners is [JobEntry owner] && owner == entry))
            return entry;
        return entry.Refused(
            $"it and {namesakes.First(other => other != entry).File} both name their job '{entry.Name}'. "
                + "The name keys the bookmark, so give each its own"
        );
    }

    private static JobEntry RefuseLoop(JobEntry entry, JobLoops loops) =>
        entry.Fault is null && entry.Jobs.Select(loops.Through).FirstOrDefault(way => way.Length > 0) is Job[] loop
            ? entry.Refused(
                $"the jobs {string.Join(" -> ", loop.Select(member => member.Name))} feed each other in a loop, "
                    + "which would never end. Give one of them another source or target"
            )
            : entry;
}
