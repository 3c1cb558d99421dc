using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Options;
using Gluelet.Storage;

namespace Gluelet.Lambda.Handlers;

internal static class HostedJobs
{
    public static HostedJob Named(this IReadOnlyList<HostedJob> jobs, string name) =>
        jobs.FirstOrDefault(job => job.Name == name)
        ?? throw new InvalidJobException(
            $"no job is named '{Printable.Excerpt(name)}'.{Suggestion.For(name, jobs.Select(job => job.Name))}"
        );

    /// <summary>Call it once for each event, before asking what a job covers.</summary>
    public static Task PrepareAsync(this IReadOnlyList<HostedJob> jobs, HandlerContext context) =>
        Concurrently.ForEachAsync(jobs, job => job.PrepareAsync(context));

    /// <summary>Hands each object to every job whose source covers it.</summary>
    /// <returns>The ids of the objects that must be delivered again. The report holds an error for each.</returns>
    public static async Task<HashSet<string>> IngestAsync(
        this IReadOnlyList<HostedJob> jobs,
        IEnumerable<StoredObject> announced,
        HandlerContext context
    )
    {
        StoredObject[] objects = [.. announced.DistinctBy(item => item.Id)];
        HashSet<string> unfinished = [];
        foreach (HostedJob job in jobs)
        {
            StoredObject[] covered = [.. objects.Where(job.Covers)];
            if (covered.Length == 0)
                continue;
            RunResult? result = await job.IngestAsync(covered, context);
            if (result?.Deferred is [Split first, ..] deferred)
                context.Report.AddError(
                    $"job {job.Name}: {Printable.Count(deferred.Count, "object")} must wait for another "
                        + $"delivery, among them {Printable.Escape(first.Path)}"
                );
            IEnumerable<Split> left = result is null
                ? covered
                : result
                    .Failures.Where(InvocationReport.IsError)
                    .Select(failure => failure.Source)
                    .Concat(result.Deferred);
            unfinished.UnionWith(left.Select(item => item.Id));
        }

        return unfinished;
    }
}
