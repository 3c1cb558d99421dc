using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;
using Gluelet.Options;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Aws.Handlers;

/// <summary>The jobs that an invocation serves.</summary>
internal sealed record HostedJobs(
    IReadOnlyList<HostedJob> All,
    IReadOnlyList<JobEntry> Wrong,
    JobEnvironment Environment
)
{
    public HostedJobs(JobSet set, JobEnvironment environment)
        : this([.. set.Jobs.Select(job => new HostedJob(job, environment))], set.WrongJobs, environment) { }

    /// <summary>False takes whatever is at an event's key, whichever version the event names.</summary>
    public bool TrustsEvents { get; init; } = true;

    /// <summary>One for each of the job's targets.</summary>
    public HostedJob[] Named(string name) =>
        All.Where(job => job.Name == name).ToArray() is [_, ..] named
            ? named
            : throw new InvalidJobException(
                Wrong.FirstOrDefault(wrong => wrong.Name == name)?.Fault?.Message
                    ?? $"no job is named '{Printable.Excerpt(name)}'."
                        + Suggestion.For(name, All.Select(job => job.Name))
            );

    public HostedJobs Only(string name) => this with { All = Named(name) };

    /// <summary>
    /// Call it once for each event, before asking what a job covers. A job whose source table cannot be looked up
    /// covers nothing, and a scheduled run catches up. If it is the only job, the event may as well be tried again.
    /// </summary>
    public Task PrepareAsync(HandlerContext context) => Concurrently.ForEachAsync(All, async job =>
        {
            try
            {
                await job.PrepareAsync(context);
            }
            catch (GlueletException unreachable) when (All.Any(other => other.Name != job.Name))
            {
                context.Report.AddWrongJob($"job {job.Job.Title} takes no objects: {unreachable.Message}");
            }
        });

    /// <summary>Hands each object to every job whose source covers it.</summary>
    /// <returns>The ids of the objects that must be delivered again. The report holds an error for each.</returns>
    public async Task<HashSet<string>> IngestAsync(IEnumerable<StoredObject> announced, HandlerContext context)
    {
        StoredObject[] objects = [.. announced.DistinctBy(item => item.Id)];
        HashSet<string> unfinished = [];
        foreach (HostedJob job in All.InTurn(hosted => hosted.Job))
        {
            StoredObject[] covered = [.. objects.Where(job.Covers)];
            if (covered.Length > 0)
                unfinished.UnionWith((await IngestAsync(job, covered, context)).Select(item => item.Id));
        }

        return unfinished;
    }

    /// <returns>What is left.</returns>
    private static async Task<IEnumerable<Split>> IngestAsync(
        HostedJob job,
        StoredObject[] covered,
        HandlerContext context
    )
    {
        if (await job.IngestAsync(covered, context) is not RunResult result)
        {
            context.Report.AddFailed(covered);
            return covered;
        }

        if (result.Deferred is [Split first, ..])
            context.Report.AddError(
                $"job {job.Job.Title}: {Printable.Count(result.Deferred.Count, "object")} must wait for another "
                    + $"delivery, among them {Printable.Escape(first.Path)}"
            );
        return result
            .Failures.Where(InvocationReport.IsError)
            .Select(failure => failure.Source)
            .Concat(result.Deferred);
    }
}
