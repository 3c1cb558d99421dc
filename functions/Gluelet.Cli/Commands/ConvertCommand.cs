using System.CommandLine;
using System.Text.Json.Nodes;
using Gluelet.Formats;
using Gluelet.Formats.Parquet;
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
    private readonly Option<string> _to = Flags.Text(
        "--to",
        "FORMAT",
        $"{Printable.Alternatives(JobFormat.Writable.Select(format => format.Name))}. The default is {FileFormats.Parquet.Name}"
    );
    private readonly Option<string[]> _partitionKeys = new("--partition-keys")
    {
        Description = "Columns that become folders, separated by commas",
        HelpName = "KEYS",
    };
    private readonly Option<string> _mode = Flags.Text(
        "--mode",
        "MODE",
        "If the target has data: errorifexists (the default), append, overwrite or ignore"
    );
    private readonly Option<string> _overwriteMode = Flags.Text(
        "--partition-overwrite-mode",
        "MODE",
        "static (the default) overwrites the table, dynamic only the partitions that get rows"
    );
    private readonly Option<string> _table = Flags.Text(
        "--table",
        "DATABASE.TABLE",
        "Register the table: in Glue for an S3 target, otherwise in .gluelet/"
    );
    private readonly Option<string> _compression = Flags.Text(
        "--compression",
        "CODEC",
        $"Of the files written. Parquet takes {Printable.Alternatives(ParquetOptions.CodecOption.Choices)}. "
            + "Its default is snappy, as is ORC's and Avro's"
    );
    private readonly Option<string[]> _targetOptions = new("--target-option")
    {
        Description = "Any of the target's format_options. May be repeated",
        HelpName = "NAME=VALUE",
    };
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
        foreach (
            Option option in (Option[])
                [
                    .. _source.All,
                    _to,
                    _partitionKeys,
                    _mode,
                    _overwriteMode,
                    _table,
                    _compression,
                    _targetOptions,
                    _name,
                ]
        )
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
            ["target"] = TargetOf(call, target),
        };
        Job job = JobFile.Parse(JobFileVariables.Quote(definition).AsObject(), StorePath.WorkingFolder, DefaultJobName);
        return Task.FromResult(JobSet.Of(job));
    }

    private JsonObject TargetOf(ParseResult call, string path)
    {
        string[]? table = call.GetValue(_table)?.Split('.');
        if (table is { Length: not 2 })
            throw new InvalidJobException(
                $"--table: expected DATABASE.TABLE, found '{Printable.Excerpt(string.Join('.', table))}'"
            );
        IEnumerable<string> keys = (call.GetValue(_partitionKeys) ?? []).SelectMany(list =>
            list.Split(',', StringSplitOptions.TrimEntries)
        );
        return new()
        {
            ["connection_options"] = new JsonObject
            {
                ["path"] = path,
                ["partitionKeys"] = keys.ToJsonArray(),
                ["compression"] = call.GetValue(_compression),
            },
            ["format"] = call.GetValue(_to),
            ["format_options"] = Flags.OptionsOf(call, _targetOptions),
            ["mode"] = call.GetValue(_mode) ?? "errorifexists",
            ["partitionOverwriteMode"] = call.GetValue(_overwriteMode),
            ["database"] = table?[0],
            ["table_name"] = table?[1],
        };
    }
}
