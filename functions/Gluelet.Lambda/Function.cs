using System.Text.Json;
using System.Text.Json.Nodes;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;
using Gluelet.Lambda.Handlers;
using Gluelet.Lambda.Runtime;
using Gluelet.Options;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Lambda;

/// <param name="Jobs">A job file or a folder of them, relative to <paramref name="BaseFolder"/>.</param>
internal sealed record FunctionSettings(string Handler, string Jobs, string BaseFolder)
{
    public const string JobsVariable = "GLUELET_JOBS";

    /// <summary>The dimension of the function's metrics. The handler's name stands in for it.</summary>
    public string? Name { get; init; }

    /// <summary>False where folders stand in for buckets, whose files have other ETags than an event's.</summary>
    public bool TrustsEvents { get; init; } = true;
}

/// <summary>
/// A handler with its jobs, for the life of a sandbox. Lambda and <c>gluelet invoke</c> both run this.
/// </summary>
internal sealed class Function(string name, IHandler handler, TextWriter log)
{
    private static readonly Dictionary<string, HandlerFactory> s_handlers = new()
    {
        ["ingest"] = (jobs, environment, settings) =>
            new IngestHandler(jobs, new ObjectFinder(environment.Store, jobs, settings.TrustsEvents)),
        ["schedule"] = (jobs, _, _) => new ScheduleHandler(jobs),
        ["stream"] = (jobs, _, _) => new StreamHandler(jobs),
        ["backfill"] = (jobs, _, _) => new BackfillHandler(jobs),
        ["compact"] = (jobs, environment, _) => new CompactHandler(jobs, environment),
    };

    private delegate IHandler HandlerFactory(
        IReadOnlyList<HostedJob> jobs,
        JobEnvironment environment,
        FunctionSettings settings
    );

    public static IEnumerable<string> HandlerNames => s_handlers.Keys;

    public static async Task<Function> StartAsync(
        FunctionSettings settings,
        JobEnvironment environment,
        TextWriter log,
        CancellationToken cancel
    )
    {
        if (!s_handlers.TryGetValue(settings.Handler, out HandlerFactory? create))
            throw new InvalidJobException(
                $"unknown handler '{Printable.Excerpt(settings.Handler)}': "
                    + $"expected {string.Join(" or ", HandlerNames)}.{Suggestion.For(settings.Handler, HandlerNames)}"
            );
        IReadOnlyList<Job> jobs = await JobFile.LoadAsync(environment, JobsPath(settings), cancel);
        return new(
            settings.Name ?? settings.Handler,
            create([.. jobs.Select(job => new HostedJob(job, environment))], environment, settings),
            log
        );
    }

    public async Task<JsonObject> InvokeAsync(Invocation invocation, CancellationToken cancel)
    {
        InvocationReport report = new();

        // Stopping just short of the deadline leaves time to abort uploads, to log, and to tell SQS which messages are
        // done.
        using CancellationTokenSource stopping = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        if (invocation.Deadline - DateTimeOffset.UtcNow is TimeSpan left)
            stopping.CancelAfter(
                TimeSpan.FromSeconds(Math.Max(0, left.TotalSeconds - Math.Min(3, left.TotalSeconds / 10)))
            );
        try
        {
            return await handler.HandleAsync(
                ParseEvent(invocation.Event),
                new(report, invocation.Deadline, stopping.Token)
            );
        }
        catch (Exception fault) when (!report.HasErrors)
        {
            report.AddError(null, fault);
            throw;
        }
        finally
        {
            log.WriteLine(report.ToLogLine(name, invocation.RequestId));
        }
    }

    private static string JobsPath(FunctionSettings settings)
    {
        try
        {
            return StorePath.Resolve(settings.Jobs, settings.BaseFolder);
        }
        catch (FormatException wrong)
        {
            throw new InvalidJobException($"the path of the jobs is wrong: {wrong.Message}", wrong);
        }
    }

    private JsonObject ParseEvent(byte[] received)
    {
        try
        {
            return JsonText.ParseObject(received);
        }
        catch (JsonException wrong)
        {
            throw new InvalidJobException($"the event is not a JSON object. Expected {handler.AcceptedEvents}", wrong);
        }
    }
}
