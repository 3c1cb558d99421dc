using System.CommandLine;
using System.Diagnostics;
using Gluelet.Cli.Reports;
using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;
using Gluelet.Sources.Kinesis;
using Gluelet.Tables;

namespace Gluelet.Cli.Commands;

/// <summary>A command that runs jobs and reports on each.</summary>
internal abstract class JobCommand : CommandWithExamples
{
    private readonly Shell _shell;
    private readonly Option<bool> _json = new("--json") { Description = "Print the result as one line of JSON" };
    private readonly MemoryOption _memory = new();
    private readonly Option<bool> _dryRun = new("--dry-run")
    {
        Description = "Show the schema, the partitions and the changes to the table, and write nothing",
    };

    protected JobCommand(Shell shell, string name, string description, params string[] examples)
        : base(name, description, examples)
    {
        _shell = shell;
        Add(_memory);
        Add(_json);
        Add(_dryRun);
        SetAction(RunAllAsync);
    }

    protected abstract Task<JobSet> GetJobsAsync(
        ParseResult call,
        JobEnvironment environment,
        CancellationToken cancel
    );

    private async Task<int> RunAllAsync(ParseResult call, CancellationToken cancel)
    {
        JobEnvironment environment = _shell.CreateEnvironment(call.GetValue(_memory));
        JobSet set = await GetJobsAsync(call, environment, cancel);
        int worst = set.WrongJobs.Count == 0 ? ExitCode.Success : _shell.Explain(set.Fault, cancel);
        foreach (Job job in set.Jobs.InTurn())
        {
            int exitCode = await _shell.GuardAsync(() => RunOrPreviewAsync(job, environment, call, cancel), cancel);
            if (exitCode != ExitCode.Success && (set.Entries.Count > 1 || job.Siblings.Count > 0))
                _shell.ShowError(
                    $"the job '{job.Name}' failed"
                        + (job.Siblings.Count > 0 ? $" for its target {job.Target.Title}" : "")
                );
            worst = Math.Max(worst, exitCode);
            if (cancel.IsCancellationRequested && exitCode != ExitCode.Success)
                break;
        }

        return worst;
    }

    private Task<int> RunOrPreviewAsync(Job job, JobEnvironment environment, ParseResult call, CancellationToken cancel)
    {
        cancel.ThrowIfCancellationRequested();
        foreach (string warning in job.Warnings)
            _shell.ShowWarning(warning);
        return call.GetValue(_dryRun)
            ? PreviewAsync(job, environment, call.GetValue(_json), cancel)
            : RunAsync(job, environment, call.GetValue(_json), cancel);
    }

    private async Task<int> PreviewAsync(Job job, JobEnvironment environment, bool printsJson, CancellationToken cancel)
    {
        RunPreview preview = await DryRun.PreviewAsync(job, environment, cancel);
        PreviewReport report = new(job, preview);
        foreach (string warning in report.Warnings())
            _shell.ShowWarning(warning);
        _shell.Print(printsJson ? [report.ToJson().ToText()] : report.Lines());
        return report.Fails ? ExitCode.Failed : ExitCode.Success;
    }

    private async Task<RunResult> RunWithProgressAsync(Job job, JobEnvironment environment, CancellationToken cancel)
    {
        await using ProgressBar? bar = _shell.IsTerminal ? new(environment.Store, _shell.Error) : null;
        environment = environment with { Store = bar ?? environment.Store };
        Converter converter = new(job, environment);
        return await new JobRunner(job, environment, bar?.Watch(converter) ?? converter).RunAsync(null, cancel);
    }

    private async Task<int> RunAsync(Job job, JobEnvironment environment, bool printsJson, CancellationToken cancel)
    {
        long start = Stopwatch.GetTimestamp();
        RunResult result = await RunWithProgressAsync(job, environment, cancel);
        if (
            result is { ObjectsRead: 0, ObjectsSkipped: 0, Failures: [], Deferred: [], Warnings: [] }
            && job.Source.Input is { Objects: not null } or KinesisSource
        )
        {
            result = result with
            {
                Warnings =
                [
                    job.Source.Input is KinesisSource
                        ? "only the stream function reads Kinesis. "
                            + "This run finished what was left half done, if anything"
                        : "the source holds no object to read. Empty and hidden files are passed over",
                ],
            };
        }

        RunReport report = new(job, result, Stopwatch.GetElapsedTime(start));

        foreach (string warning in result.Warnings.Except(job.Warnings))
            _shell.ShowWarning(warning);
        foreach (SourceFailure failure in result.Failures)
            _shell.ShowError(failure.Message);

        _shell.Print(printsJson ? [report.ToJson().ToText()] : report.Lines());
        return result.Failures.Count == 0 ? ExitCode.Success : ExitCode.Failed;
    }
}
