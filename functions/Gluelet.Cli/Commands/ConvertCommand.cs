using System.CommandLine;
using System.Text.Json.Nodes;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Cli.Commands;

/// <summary>Spells its arguments as a job file, so that both are checked by the same code.</summary>
internal sealed class ConvertCommand : JobCommand
{
    /// <summary>It keys the bookmark in the target, so a second append of the same file adds nothing.</summary>
    private const string DefaultJobName = "convert";

    private readonly Argument<string[]> _paths = new("SOURCE... TARGET")
    {
        Description = "Files, folders or globs to read, then the table's folder. Each is a local path or an s3:// URI",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly SourceFlags _source = new();
    private readonly TargetFlags _target = new();
    private readonly Option<string> _name = Flags.Text(
        "--name",
        "JOB",
        $"The job's name, which keys its bookmark. The default is {DefaultJobName}"
    );

    public ConvertCommand(Shell shell)
        : base(
            shell,
            "convert",
            "Convert files to a table without a job file",
            "gluelet convert orders.json.gz orders/ --partition-keys day",
            "gluelet convert s3://raw/trail/ s3://lake/trail/ --json-path '$.Records[*]' --table "
                + "audit.trail --mode append",
            "gluelet convert people.csv people/ --option header=true --option inferSchema=true --to json",
            "gluelet convert a.json b.json out/ --schema 'id bigint, at timestamp' --option mode=FAILFAST"
        )
    {
        Add(_paths);
        foreach (Option option in (Option[])[.. _source.All, .. _target.All, _name])
            Add(option);
    }

    protected override Task<JobSet> GetJobsAsync(ParseResult call, JobEnvironment environment, CancellationToken cancel)
    {
        if (call.GetValue(_paths) is not [.. { Length: > 0 } sources, string target])
            throw new InvalidJobException(
                "expected at least one source and then a target, as in: gluelet convert orders.json orders/"
            );
        JsonObject definition = new()
        {
            ["name"] = call.GetValue(_name),
            ["source"] = SourceSection.Spell(sources, _source.FormatOf(call), _source.OptionsOf(call)),
            ["target"] = _target.TargetOf(call, target),
        };
        Job job = JobFile.Parse(JobFileVariables.Quote(definition).AsObject(), StorePath.WorkingFolder, DefaultJobName);
        return Task.FromResult(JobSet.Of(job));
    }
}
