using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using System.Text.Json.Nodes;
using Gluelet.Aws.Handlers;
using Gluelet.Jobs.Definition;
using Gluelet.Tables;

namespace Gluelet;

/// <summary>
/// Loaded jobs that take objects or events. The stack's functions are one of these in Lambda's loop. A call does not
/// throw when work fails: its result says so. Calls from several threads take turns. An edited job file takes effect
/// within a minute.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "A semaphore whose wait handle is never used holds nothing.")]
public sealed class JobHost
{
    internal const string JobsVariable = "GLUELET_JOBS";

    private readonly SemaphoreSlim _turn = new(1);
    private readonly WatchedJobs _jobs;

    private JobHost(WatchedJobs jobs) => _jobs = jobs;

    /// <summary>Hands each object to every job whose source covers it.</summary>
    /// <param name="objects">Those that a job already holds are passed over.</param>
    /// <param name="deadline">When the process will be ended. The call returns before that.</param>
    /// <param name="cancellationToken">Stops the work. What was committed stays.</param>
    public async Task<InvocationResult> IngestAsync(
        IEnumerable<SourceObject> objects,
        DateTimeOffset? deadline = null,
        CancellationToken cancellationToken = default
    )
    {
        SourceObject[] given = [.. objects];
        InvocationReport report = new();
        InvocationResult result = await RunAsync(report, Ingest, deadline, cancellationToken).ConfigureAwait(false);
        if (report.IsAborted)
            Array.ForEach(given, report.AddFailed);
        return result;

        Task<JsonObject> Ingest(HostedJobs jobs, HandlerContext context) =>
            new IngestHandler(jobs).IngestAsync([.. given.SelectMany(item => item.ToNotices())], context);
    }

    /// <summary>Does with an event what the stack's function of this kind does.</summary>
    /// <param name="handler">Chooses the events that are accepted.</param>
    /// <param name="rawEvent">The JSON that Lambda delivered.</param>
    /// <param name="deadline">When the process will be ended. The call returns before that.</param>
    /// <param name="cancellationToken">Stops the work. What was committed stays.</param>
    public Task<InvocationResult> HandleAsync(
        HandlerKind handler,
        Stream rawEvent,
        DateTimeOffset? deadline = null,
        CancellationToken cancellationToken = default
    )
    {
        return RunAsync(new(), Handle, deadline, cancellationToken);

        async Task<JsonObject> Handle(HostedJobs jobs, HandlerContext context)
        {
            IHandler chosen = handler.CreateFor(jobs);
            return await chosen.HandleAsync(await ReadEventAsync(rawEvent, chosen, context.Cancel), context);
        }
    }

    /// <param name="trustsEvents">False where folders stand in for buckets, and have other ETags than an event's.</param>
    internal static async Task<JobHost> LoadAsync(
        JobEnvironment environment,
        string path,
        bool trustsEvents,
        CancellationToken cancel
    )
    {
        WatchedJobs jobs = new(environment, path, trustsEvents);
        await jobs.GetAsync(new(), cancel);
        return new(jobs);
    }

    private static async Task<JsonObject> ReadEventAsync(Stream rawEvent, IHandler handler, CancellationToken cancel)
    {
        using MemoryStream content = new();
        await rawEvent.CopyToAsync(content, cancel);
        try
        {
            return JsonText.ParseObject(content.ToArray());
        }
        catch (JsonException wrong)
        {
            throw new InvalidJobException($"the event is not a JSON object. Expected {handler.AcceptedEvents}", wrong);
        }
    }

    /// <summary>
    /// Stopping just short of the deadline leaves time to abort uploads, to log, and to tell SQS which messages are
    /// done.
    /// </summary>
    private static CancellationTokenSource StopBefore(DateTimeOffset? deadline, CancellationToken cancel)
    {
        CancellationTokenSource stopping = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        if (deadline - DateTimeOffset.UtcNow is { TotalDays: < 30, TotalSeconds: double left })
            stopping.CancelAfter(TimeSpan.FromSeconds(Math.Max(0, left - Math.Min(3, left / 10))));
        return stopping;
    }

    private async Task<InvocationResult> RunAsync(
        InvocationReport report,
        Func<HostedJobs, HandlerContext, Task<JsonObject>> handle,
        DateTimeOffset? deadline,
        CancellationToken cancel
    )
    {
        // Leaves the caller's synchronisation context, on which the work would otherwise stay.
        await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        using CancellationTokenSource stopping = StopBefore(deadline, cancel);
        try
        {
            return new(report, await TakeTurnAsync(handle, new(report, deadline, stopping.Token)));
        }
        catch (Exception fault)
        {
            report.EndWith(fault);
            return new(report, fault);
        }
    }

    private async Task<JsonObject> TakeTurnAsync(
        Func<HostedJobs, HandlerContext, Task<JsonObject>> handle,
        HandlerContext context
    )
    {
        await _turn.WaitAsync(context.Cancel);
        try
        {
            HostedJobs jobs = await _jobs.GetAsync(context.Report, context.Cancel);
            foreach (JobEntry wrong in jobs.Wrong)
                context.Report.AddWrongJob(wrong.Fault!.Message);
            return await handle(jobs, context);
        }
        finally
        {
            _turn.Release();
        }
    }
}
