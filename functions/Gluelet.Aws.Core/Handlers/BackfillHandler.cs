using System.Text.Json.Nodes;
using Gluelet.Aws.Events;

namespace Gluelet.Aws.Handlers;

/// <summary>
/// Converts one batch of a listing. It fails while any object is left, and a retry passes over those that are done.
/// </summary>
internal sealed class BackfillHandler(HostedJobs jobs) : IHandler
{
    public string AcceptedEvents => BackfillBatch.Shape;

    public async Task<JsonObject> HandleAsync(JsonObject received, HandlerContext context)
    {
        BackfillBatch batch = BackfillBatch.Parse(received);
        HostedJobs chosen = batch.Job is null ? jobs : jobs.Only(batch.Job);
        await chosen.PrepareAsync(context);
        await chosen.IngestAsync(batch.Objects, context);
        return context.Report.ToReply();
    }
}
