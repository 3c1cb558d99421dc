using System.CommandLine;
using Gluelet.Aws;
using Gluelet.Aws.Handlers;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Cli.Commands;

/// <summary>
/// Runs a Lambda handler in this process. Its reply goes to standard output, and its log line to standard error.
/// </summary>
internal sealed class InvokeCommand : CommandWithExamples
{
    private readonly Shell _shell;
    private readonly Argument<string> _handler = new("HANDLER")
    {
        Description = string.Join(" or ", HandlerKinds.Names),
    };
    private readonly Option<string> _event = new("--event")
    {
        Description = "The event, as Lambda would deliver it",
        HelpName = "FILE",
        Required = true,
    };
    private readonly Option<string?> _jobs = new("--jobs")
    {
        Description = $"A job file or a folder of them. Defaults to {JobHost.JobsVariable}",
        HelpName = "PATH",
    };
    private readonly Option<string[]> _buckets = new("--bucket")
    {
        Description = "Use a folder for a bucket, and the local catalog for Glue. Give it once for each bucket",
        HelpName = "NAME=FOLDER",
    };

    public InvokeCommand(Shell shell)
        : base(
            "invoke",
            "Run a Lambda handler here, with no Docker",
            "gluelet invoke ingest --event events/s3.json --jobs infra/jobs --bucket raw=events/data "
                + "--bucket lake=out/lake",
            "gluelet invoke schedule --event events/schedule.json --jobs infra/jobs"
        )
    {
        _shell = shell;
        Add(_handler);
        Add(_event);
        Add(_jobs);
        Add(_buckets);
        SetAction(InvokeAsync);
    }

    private static Dictionary<string, string> ParseBuckets(string[] mappings)
    {
        Dictionary<string, string> folders = [];
        foreach (string mapping in mappings)
        {
            if (
                mapping.Split('=', 2) is not [{ Length: > 0 } bucket, { Length: > 0 } folder]
                || bucket.Contains('/')
                || folder.Contains("://")
            )
                throw new InvalidJobException(
                    $"--bucket: expected NAME=FOLDER, such as raw=events/data, found '{Printable.Excerpt(mapping)}'"
                );
            if (!folders.TryAdd(bucket, StorePath.ResolveFolder(folder, StorePath.WorkingFolder)))
                throw new InvalidJobException($"--bucket: '{Printable.Excerpt(bucket)}' is given twice");
        }

        return folders;
    }

    private async Task<int> InvokeAsync(ParseResult call, CancellationToken cancel)
    {
        string eventFile = call.GetRequiredValue(_event);
        if (!File.Exists(eventFile))
            throw new InvalidJobException($"--event: the file {eventFile} does not exist");
        if (
            (call.GetValue(_jobs) ?? Environment.GetEnvironmentVariable(JobHost.JobsVariable))
            is not { Length: > 0 } jobs
        )
            throw new InvalidJobException($"no jobs are given. Add --jobs PATH, or set {JobHost.JobsVariable}");

        Dictionary<string, string> folders = ParseBuckets(call.GetValue(_buckets) ?? []);
        JobEnvironment environment = _shell.CreateEnvironment(null);
        if (folders.Count > 0)
            environment = AwsEnvironment.OnFolders(environment, folders);
        string name = call.GetRequiredValue(_handler);
        HandlerKind handler = HandlerKinds.Parse(name);
        JobHost host = await JobHost.LoadAsync(environment, jobs, trustsEvents: folders.Count == 0, cancel);

        await using FileStream received = File.OpenRead(eventFile);
        InvocationResult result = await host.HandleAsync(handler, received, deadline: null, cancel);
        _shell.Error.WriteLine(result.ToLogLine(name, Guid.NewGuid().ToString()));
        _shell.Print(result.ToReply());
        return result.Succeeded ? ExitCode.Success : ExitCode.Failed;
    }
}
