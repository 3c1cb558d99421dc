using System.Text.Json.Nodes;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;
using Gluelet.Jobs.Maintenance;
using Gluelet.Jobs.Relational;
using Gluelet.Tables;
using Gluelet.Tables.Maintenance;

namespace Gluelet.Aws.Handlers;

/// <summary>Merges the small files of the jobs' targets. What the deadline cuts off waits for the next run.</summary>
internal sealed class CompactHandler(HostedJobs jobs) : IHandler
{
    public string AcceptedEvents =>
        "an EventBridge scheduled event or {}, which compact every job's target, "
        + """or {"job": "NAME"}, which compacts one""";

    public async Task<JsonObject> HandleAsync(JsonObject received, HandlerContext context)
    {
        string? name = received.TextAt("job");
        if (name is null && received.Count > 0 && received.TextAt("source") is not ("aws.events" or "aws.scheduler"))
            throw new InvalidJobException($"the event is of an unknown kind. Expected {AcceptedEvents}");

        // In a fixed order, one table with a long backlog would starve those after it.
        IEnumerable<HostedJob> chosen = name is null ? jobs.All.Shuffle() : jobs.Named(name);
        foreach (Job job in chosen.Select(hosted => hosted.Job).DistinctBy(job => job.Target.Folder))
        {
            if ((name is null || job.Siblings.Count > 0) && MaintenanceTargets.Refusal(job.Target) is string refusal)
                context.Report.AddWarning($"job {job.Title}: {refusal}");
            else
                await CompactAsync(job, context);
        }

        return context.Report.ToReply();
    }

    private static (string Job, Func<string, bool> MayRead) AsReader(JobEntry wrong) => (wrong.Name, _ => true);

    private async Task CompactAsync(Job job, HandlerContext context)
    {
        List<Target> targets = [job.Target];
        try
        {
            targets.AddRange(await ChildTargets.ListAsync(job, jobs.Environment, context.Cancel));
        }
        catch (Exception fault)
        {
            context.Report.AddError($"job {job.Title}", fault);
        }
        foreach (Target target in targets.Shuffle())
            await CompactAsync(job.Title, target, context);
    }

    private async Task CompactAsync(string job, Target target, HandlerContext context)
    {
        try
        {
            Compaction compaction = await new MaintenanceTargets(jobs.Environment, context.Cancel).CompactionOfAsync(
                target,
                [.. jobs.All.Select(hosted => hosted.Job)]
            );
            compaction.Readers =
            [
                .. compaction.Readers,
                .. jobs.Wrong.Where(wrong => wrong.Mentions.MayRead(target)).Select(AsReader),
            ];
            CompactionResult result = await compaction.RunAsync(context.Deadline);
            context.Report.Compacted.Add(result.ToJson());
            result.Warnings.ForEach(warning => context.Report.AddWarning($"job {job}: {warning}"));
            result.Failures.ForEach(failure => context.Report.AddError($"job {job}: {failure}"));
        }
        catch (OperationCanceledException) when (context.Cancel.IsCancellationRequested)
        {
            context.Report.AddError(
                $"job {job}: time ran out. What was merged is kept. If it happens again, raise the timeout"
            );
        }
        catch (Exception fault)
        {
            context.Report.AddError($"job {job}", fault);
        }
    }
}
