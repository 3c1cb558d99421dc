using System.Text.Json.Nodes;
using Gluelet.Jobs;

namespace Gluelet.Aws.Handlers;

/// <summary>Runs jobs over whatever their bookmarks lack. What the deadline cuts off waits for the next run.</summary>
internal sealed class ScheduleHandler(HostedJobs jobs) : IHandler
{
    public string AcceptedEvents =>
        """an EventBridge scheduled event or {}, which run every job, or {"job": "NAME"}, which runs one""";

    public async Task<JsonObject> HandleAsync(JsonObject received, HandlerContext context)
    {
        // In a fixed order, one job with a long backlog would starve those after it.
        HostedJob[] chosen = [.. Choose(received).Shuffle()];
        foreach (HostedJob job in chosen.InTurn(hosted => hosted.Job))
            await job.RunAsync(context);
        // Its events were acknowledged without a wrong job, so this is the run that it misses.
        if (received.TextAt("job") is null)
            context.Report.FailForWrongJobs();
        return context.Report.ToReply();
    }

    private IReadOnlyList<HostedJob> Choose(JsonObject received)
    {
        if (received.TextAt("job") is string name)
            return jobs.Named(name);

        return received.Count == 0 || received.TextAt("source") is "aws.events" or "aws.scheduler"
            ? jobs.All
            : throw new InvalidJobException($"the event is of an unknown kind. Expected {AcceptedEvents}");
    }
}
