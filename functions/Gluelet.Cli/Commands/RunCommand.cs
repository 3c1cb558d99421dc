using System.CommandLine;
using Gluelet.Jobs.Definition;
using Gluelet.Tables;

namespace Gluelet.Cli.Commands;

internal sealed class RunCommand : JobCommand
{
    private readonly Argument<string> _job = new("JOB")
    {
        Description = "A job file, or a folder of them, on disk or on S3",
    };

    public RunCommand(Shell shell)
        : base(
            shell,
            "run",
            "Run a job file",
            "gluelet run jobs/orders.json",
            "gluelet run jobs/ --memory 512 --json"
        ) => Add(_job);

    protected override Task<JobSet> GetJobsAsync(
        ParseResult call,
        JobEnvironment environment,
        CancellationToken cancel
    ) => new JobFolder(environment, call.GetRequiredValue(_job)).LoadAsync(cancel);
}
