using System.Text.Json.Nodes;
using Gluelet.Lambda.Events;

namespace Gluelet.Lambda.Handlers;

/// <summary>
/// Converts one batch of a listing. It fails while any object is left, and a retry passes over those that are done.
/// </summary>
internal sealed class BackfillHandler(IReadOnlyList<HostedJob> jobs) : IHandler
{
    public string AcceptedEvents => BackfillBatch.Shape;

    public async Task<JsonObject> HandleAsync(JsonObject received, HandlerContext context)
    {
        BackfillBatch batch = BackfillBatch.Parse(received);
        IReadOnlyList<HostedJob> chosen = batch.Job is null ? jobs : [jobs.Named(batch.Job)];
        await chosen.PrepareAsync(context);
        await chosen.IngestAsync(batch.Objects, context);
        return context.Report.ToReply();
    }
}
