using System.Text.Json.Nodes;
using Gluelet.Execution;
using Gluelet.Lambda.Events;
using Gluelet.Storage;

namespace Gluelet.Lambda.Handlers;

/// <summary>
/// Hands each new object to every job whose source covers it. An event is acknowledged only once all its rows are
/// committed.
/// </summary>
internal sealed class IngestHandler(IReadOnlyList<HostedJob> jobs, ObjectFinder finder) : IHandler
{
    public string AcceptedEvents => S3Events.Shapes;

    public async Task<JsonObject> HandleAsync(JsonObject received, HandlerContext context)
    {
        await jobs.PrepareAsync(context);
        if (S3Events.SqsMessages(received) is not { } messages)
        {
            await jobs.IngestAsync(await finder.FindAsync(S3Events.Parse(received), context), context);
            return context.Report.ToReply();
        }

        StoredObject[]?[] announced = await Concurrently.MapAsync(messages, message =>
            TryFindAsync(message.Id, message.Body, context)
        );
        HashSet<string> unfinished = await jobs.IngestAsync(announced.SelectMany(objects => objects ?? []), context);
        return new()
        {
            ["batchItemFailures"] = messages
                .Where((_, i) => announced[i]?.Any(item => unfinished.Contains(item.Id)) ?? true)
                .Select(message => new JsonObject { ["itemIdentifier"] = message.Id })
                .ToJsonArray(),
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
}
