using System.Text.Json.Nodes;
using Gluelet.Aws.Events;
using Gluelet.Execution;

namespace Gluelet.Aws.Handlers;

/// <summary>
/// Hands each new object to every job whose source covers it. An event is acknowledged only once all its rows are
/// committed.
/// </summary>
internal sealed class IngestHandler(HostedJobs jobs) : IHandler
{
    private readonly ObjectFinder _finder = new(jobs);
    public string AcceptedEvents => S3Events.Shapes;

    public Task<JsonObject> HandleAsync(JsonObject received, HandlerContext context) =>
        S3Events.SqsMessages(received) is { } messages
            ? IngestAsync(messages, context)
            : IngestAsync(S3Events.Parse(received), context);

    public async Task<JsonObject> IngestAsync(IReadOnlyList<ObjectNotice> notices, HandlerContext context)
    {
        await jobs.PrepareAsync(context);
        FoundObjects found = await _finder.FindAsync(notices, context);
        await jobs.IngestAsync(found.Objects, context);
        return context.Report.ToReply();
    }

    private async Task<JsonObject> IngestAsync(IReadOnlyList<(string Id, string Body)> messages, HandlerContext context)
    {
        await jobs.PrepareAsync(context);
        FoundObjects[] announced = await Concurrently.MapAsync(messages, message =>
            FindAsync(message.Id, message.Body, context)
        );
        HashSet<string> unfinished = await jobs.IngestAsync(announced.SelectMany(found => found.Objects), context);
        return new()
        {
            ["batchItemFailures"] = messages
                .Where(
                    (_, i) => !announced[i].IsWhole || announced[i].Objects.Any(item => unfinished.Contains(item.Id))
                )
                .Select(message => new JsonObject { ["itemIdentifier"] = message.Id })
                .ToJsonArray(),
        };
    }

    private async Task<FoundObjects> FindAsync(string messageId, string body, HandlerContext context)
    {
        try
        {
            return await _finder.FindAsync(S3Events.Parse(body), context);
        }
        catch (GlueletException fault)
        {
            context.Report.AddError($"message {Printable.Excerpt(messageId)}", fault);
            return new([], IsWhole: false);
        }
    }
}
