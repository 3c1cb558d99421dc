using Gluelet.Sources.Kinesis;

namespace Gluelet.Jobs.Streams;

/// <param name="Unfinished">The first record that must be delivered again, if any.</param>
/// <param name="Errors">Why, and which records were set aside.</param>
internal sealed record StreamResult(RunResult Run, StreamRecord? Unfinished, IReadOnlyList<string> Errors);

/// <summary>Adds a stream's records to a job's table, each exactly once. Keep it between calls: it remembers where each shard's chain ended.</summary>
internal sealed class StreamRunner(Job job, JobEnvironment environment, RecordReader read)
{
    private readonly Dictionary<string, ChainHead> _heads = [];

    /// <exception cref="InvalidJobException">The job cannot take records.</exception>
    public static StreamRunner For(Job job, JobEnvironment environment)
    {
        job.RequireCheckpoint("reading a stream");
        return new(
            job,
            environment,
            new JsonRecordReader(
                job,
                job.Source.Json
                    ?? throw new InvalidJobException(
                        $"the job '{Printable.Excerpt(job.Name)}' cannot read a stream: its source must be a stream or paths, in the format json"
                    ),
                environment
            ).Read
        );
    }

    /// <summary>After an exception, some of the records may be in the table. Deliver them all again.</summary>
    public async Task<StreamResult> IngestAsync(ShardBatch batch, DateTimeOffset? deadline, CancellationToken cancel)
    {
        StreamRun run = new(
            job,
            environment.StateOf(job.Target, cancel),
            new Converter(job, environment),
            read,
            batch,
            _heads.GetValueOrDefault(batch.Path, ChainHead.Start)
        );
        StreamResult result = await run.RunAsync(deadline);
        _heads[batch.Path] = run.Head;
        return result;
    }
}
