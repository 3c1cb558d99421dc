using System.CommandLine;
using Gluelet.Catalogs;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;
using Gluelet.Tables;

namespace Gluelet.Cli.Commands;

internal sealed class CheckCommand : CommandWithExamples
{
    private readonly Shell _shell;
    private readonly Argument<string> _jobs = new("JOBS")
    {
        Description = "A job file, or a folder of them, on disk or on S3",
    };
    private readonly Option<bool> _stack = new("--stack")
    {
        Description = "Also name each bucket and database that the stack's role cannot reach",
    };
    private readonly Option<string[]> _reachable = new("--reachable")
    {
        Description = "A bucket or database that the role reaches although no variable names it. May be repeated",
        HelpName = "NAME",
    };

    public CheckCommand(Shell shell)
        : base(
            "check",
            "Name what is wrong with job files, without touching data",
            "gluelet check jobs/",
            "gluelet check jobs/ --stack --reachable my-other-bucket"
        )
    {
        _shell = shell;
        Add(_jobs);
        Add(_stack);
        Add(_reachable);
        SetAction(CheckAsync);
    }

    private async Task<int> CheckAsync(ParseResult call, CancellationToken cancel)
    {
        bool isForStack = call.GetValue(_stack);
        JobEnvironment environment = _shell.CreateEnvironment(null);
        environment = environment with
        {
            Variables = StackVariables.WithStandIns(environment.Variables),
            OnlyChecksJobs = true,
            UsualCatalog = isForStack ? CatalogKind.Glue : environment.UsualCatalog,
        };
        StackReach? reach = isForStack ? new(environment.Variables, call.GetValue(_reachable) ?? []) : null;

        JobSet set = await new JobFolder(environment, call.GetRequiredValue(_jobs)).LoadAsync(cancel);
        int wrong = set.Entries.Count(entry => !Check(entry, reach));
        _shell.Print($"Checked {Printable.Count(set.Entries.Count, "job")}: {(wrong == 0 ? "none" : wrong)} wrong.");
        return wrong == 0 ? ExitCode.Success : ExitCode.WrongCall;
    }

    /// <summary>Shows a job's warnings and errors. True if it has no error.</summary>
    private bool Check(JobEntry entry, StackReach? reach)
    {
        List<string> errors = entry.Fault is null ? [] : [entry.Fault.Message];
        foreach (Job job in entry.Jobs)
        {
            foreach (string warning in job.Warnings.Concat(reach is null ? [] : StackReach.DoubtsOf(job)))
                _shell.ShowWarning($"{entry.File}: {warning}");
            errors.AddRange(reach?.ProblemsOf(job).Select(problem => $"{entry.File}: {problem}") ?? []);
        }

        foreach (string error in errors.Distinct())
            _shell.ShowError(error);
        return errors.Count == 0;
    }
}
