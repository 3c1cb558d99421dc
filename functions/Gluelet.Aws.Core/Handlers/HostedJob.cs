using Gluelet.Commits;
using Gluelet.Jobs;
using Gluelet.Sources.Files;
using Gluelet.Sources.Kinesis;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Aws.Handlers;

/// <summary>
/// A job with its runner, which warm invocations share. A run that fails is reported, not thrown, so that other jobs go
/// on.
/// </summary>
internal sealed class HostedJob(Job job, JobEnvironment environment)
{
    private readonly JobRunner _runner = new(job, environment, new Converter(job, environment));

    private IReadOnlyList<string> _untoldWarnings = job.Warnings;
    private StreamRunner? _streamRunner;

    public Job Job => job;

    public string Name => job.Name;

    public KinesisStream? Stream => (job.Source.Input as KinesisSource)?.Stream;

    /// <summary>
    /// Whether the job depends on an object's modification time or storage class, which no event carries.
    /// </summary>
    public bool NeedsMoreThanEvents =>
        job.Source.Input.Objects is ISourceSelection objects
        && (objects.UsesMoreThanPath || job.Source.Input.Format.UsesModifiedTime);

    /// <summary>
    /// A source table that is missing or unreadable covers nothing, so that other jobs get their objects. A scheduled
    /// run catches up.
    /// </summary>
    public async Task PrepareAsync(HandlerContext context)
    {
        try
        {
            await job.Source.Input.PrepareAsync(environment, context.Cancel);
        }
        catch (InvalidJobException unusable)
        {
            context.Report.AddWarning($"job {job.Title} takes no objects: {unusable.Message}");
        }
    }

    public bool MayCover(string path) => job.Source.Input.Objects?.MayCover(path) == true;

    public bool Covers(StoredObject candidate) => job.Source.Input.Objects?.Covers(candidate) == true;

    /// <returns>Null if the run failed as a whole.</returns>
    public Task<RunResult?> RunAsync(HandlerContext context) =>
        ReportAsync(context, () => _runner.RunAsync(context.Deadline, context.Cancel));

    /// <returns>Null if the run failed as a whole.</returns>
    public Task<RunResult?> IngestAsync(IReadOnlyList<StoredObject> objects, HandlerContext context) =>
        ReportAsync(context, () => _runner.IngestAsync(objects, context.Deadline, context.Cancel));

    /// <returns>The first record that must be delivered again, if any.</returns>
    public async Task<StreamRecord?> IngestAsync(ShardBatch batch, HandlerContext context)
    {
        StreamRunner runner = _streamRunner ??= StreamRunner.For(job, environment);
        StreamResult? result = null;
        await ReportAsync(context, async () =>
            (result = await runner.IngestAsync(batch, context.Deadline, context.Cancel)).Run
        );
        foreach (string error in result?.Errors ?? [])
            context.Report.AddError($"job {job.Title}: {error}");
        return result is null ? batch.Records[0] : result.Unfinished;
    }

    private async Task<RunResult?> ReportAsync(HandlerContext context, Func<Task<RunResult>> run)
    {
        foreach (string warning in Interlocked.Exchange(ref _untoldWarnings, []))
            context.Report.AddWarning($"job {job.Title}: {warning}");
        try
        {
            RunResult result = await run();
            context.Report.Add(job.Title, result);
            return result;
        }
        catch (Exception fault)
        {
            context.Report.AddError($"job {job.Title}", fault);
            return null;
        }
    }
}
