using System.Text.Json.Nodes;
using Gluelet.Execution;
using Gluelet.Jobs;
using Gluelet.Lambda.Events;
using Gluelet.Storage;

namespace Gluelet.Lambda.Handlers;

/// <summary>Hands each new object to every job whose source covers it. An event is acknowledged only once all its rows are committed.</summary>
internal sealed class IngestHandler(IReadOnlyList<HostedJob> jobs, ObjectFinder finder) : IHandler
{
    public string AcceptedEvents => S3Events.Shapes;

    public async Task<JsonObject> HandleAsync(JsonObject received, HandlerContext context)
    {
        if (S3Events.SqsMessages(received) is not { } messages)
        {
            await IngestAsync(await finder.FindAsync(S3Events.Parse(received), context), context);
            return context.Report.ToReply();
        }

        StoredObject[]?[] announced = await Concurrently.MapAsync(messages, message => TryFindAsync(message.Id, message.Body, context));
        HashSet<string> unfinished = await IngestAsync(announced.SelectMany(objects => objects ?? []), context);
        return new()
        {
            ["batchItemFailures"] = messages
                .Where((_, i) => announced[i]?.Any(item => unfinished.Contains(item.Id)) ?? true)
                .Select(message => new JsonObject { ["itemIdentifier"] = message.Id }).ToJsonArray(),
        };
    }

    private async Task<StoredObject[]?> TryFindAsync(string messageId, string body, HandlerContext context)
    {
        try
        {
            return await finder.FindAsync(S3Events.Parse(body), context);
        }
        catch (GlueletException fault)
        {
            context.Report.AddError($"message {Printable.Excerpt(messageId)}", fault);
            return null;
        }
    }

    /// <returns>The ids of the objects that must be delivered again. The report holds an error for each.</returns>
    private async Task<HashSet<string>> IngestAsync(IEnumerable<StoredObject> announced, HandlerContext context)
    {
        StoredObject[] objects = [.. announced.DistinctBy(item => item.Id)];
        HashSet<string> unfinished = [];
        foreach (HostedJob job in jobs)
        {
            StoredObject[] covered = [.. objects.Where(job.Covers)];
            if (covered.Length == 0)
                continue;
            RunResult? result = await job.IngestAsync(covered, context);
            if (result?.Deferred is [StoredObject first, ..] deferred)
                context.Report.AddError($"job {job.Name}: {Printable.Count(deferred.Count, "object")} must wait for another delivery, among them {Printable.Escape(first.Path)}");
            IEnumerable<StoredObject> left = result is null ? covered : result.Failures.Where(InvocationReport.IsError).Select(failure => failure.Source).Concat(result.Deferred);
            unfinished.UnionWith(left.Select(item => item.Id));
        }

        return unfinished;
    }
}
