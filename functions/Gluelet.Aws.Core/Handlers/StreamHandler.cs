using System.Text.Json.Nodes;
using Gluelet.Aws.Events;
using Gluelet.Sources.Kinesis;

namespace Gluelet.Aws.Handlers;

/// <summary>
/// Hands Kinesis records to every job that names their stream, and tells Lambda the first that it must deliver again.
/// </summary>
internal sealed class StreamHandler(HostedJobs jobs) : IHandler
{
    public string AcceptedEvents => KinesisEvents.Shape;

    public async Task<JsonObject> HandleAsync(JsonObject received, HandlerContext context)
    {
        received = KinesisEvents.Unwrap(received);

        // No schedule can read a stream's records later, so they stay in the stream until such a job is mended.
        bool isAwaited = received.TextAt("job") is null && jobs.Wrong.Any(wrong => wrong.Mentions.MayReadStream);
        JsonArray failures = [];
        foreach (ShardBatch batch in KinesisEvents.Parse(received))
        {
            List<StreamRecord?> unfinished = isAwaited ? [batch.Records[0]] : [];
            foreach (HostedJob job in Choose(received, batch.Stream))
                unfinished.Add(await job.IngestAsync(batch, context));
            if (unfinished.OfType<StreamRecord>().MinBy(record => record.Sequence) is StreamRecord first)
                failures.Add(
                    (JsonNode)new JsonObject { ["itemIdentifier"] = KinesisEvents.IdentifierOf(first, received) }
                );
        }

        return new() { ["batchItemFailures"] = failures };
    }

    /// <summary>To acknowledge records that no job takes would lose them, so that is an error.</summary>
    private HostedJob[] Choose(JsonObject received, string stream)
    {
        if (received.TextAt("job") is string name)
            return jobs.Named(name);
        HostedJob[] naming = [.. jobs.All.Where(job => job.Stream?.Names(stream) == true)];
        return naming.Length > 0 ? naming
            : jobs is { All: [{ Stream: null } first, ..], Wrong: [] } && jobs.All.All(job => job.Name == first.Name)
                ? [.. jobs.All]
            : throw new InvalidJobException(
                $"no job reads the stream {Printable.Escape(stream)}. Give one a source with "
                    + "\"connection_type\": \"kinesis\", and this streamARN in its connection_options"
            );
    }
}
