using System.CommandLine;
using System.Text.Json.Nodes;
using Gluelet.Formats;
using Gluelet.Jobs;
using Gluelet.Storage;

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

    private readonly Option<string> _from = Text("--from", "FORMAT", "json, csv, text or parquet. The default goes by the first source's name, and is otherwise json");
    private readonly Option<string> _to = Text("--to", "FORMAT", "parquet (the default), json, csv or text");
    private readonly Option<string[]> _partitionKeys = new("--partition-keys") { Description = "Columns that become folders, separated by commas", HelpName = "KEYS" };
    private readonly Option<string> _mode = Text("--mode", "MODE", "If the target has data: errorifexists (the default), append, overwrite or ignore");
    private readonly Option<string> _overwriteMode = Text("--partition-overwrite-mode", "MODE", "static (the default) overwrites the table, dynamic only the partitions that get rows");
    private readonly Option<string> _table = Text("--table", "DATABASE.TABLE", "Register the table: in Glue for an S3 target, otherwise in .gluelet/");
    private readonly Option<string> _compression = Text("--compression", "CODEC", "Of the files written. Parquet takes snappy (the default), gzip, zstd, lz4 or none");
    private readonly Option<string> _jsonPath = Text("--json-path", "PATH", "Where the records are in each document, such as '$.Records[*]'");
    private readonly Option<bool> _multiline = new("--multiline") { Description = "A record may span lines" };
    private readonly Option<string> _schema = Text("--schema", "DDL", "Columns and types, such as 'id bigint, at timestamp'. Otherwise they are inferred");
    private readonly Option<string[]> _options = new("--option") { Description = "Any option of a job file's source. May be repeated", HelpName = "NAME=VALUE" };
    private readonly Option<string[]> _targetOptions = new("--target-option") { Description = "Any of the target's format_options. May be repeated", HelpName = "NAME=VALUE" };
    private readonly Option<string> _name = Text("--name", "JOB", $"The job's name, which keys its bookmark. The default is {DefaultJobName}");

    public ConvertCommand(Shell shell) : base(
        shell,
        "convert",
        "Convert files to a table without a job file",
        "gluelet convert orders.json.gz orders/ --partition-keys day",
        "gluelet convert s3://raw/trail/ s3://lake/trail/ --json-path '$.Records[*]' --table audit.trail --mode append",
        "gluelet convert people.csv people/ --option header=true --option inferSchema=true --to json",
        "gluelet convert a.json b.json out/ --schema 'id bigint, at timestamp' --option mode=FAILFAST")
    {
        Add(_paths);
        foreach (Option option in (Option[])[_from, _to, _partitionKeys, _mode, _overwriteMode, _table, _compression, _jsonPath, _multiline, _schema, _options, _targetOptions, _name])
            Add(option);
    }

    protected override Task<IReadOnlyList<Job>> GetJobsAsync(ParseResult call, JobEnvironment environment, CancellationToken cancel)
    {
        if (call.GetValue(_paths) is not [.. { Length: > 0 } sources, string target])
            throw new InvalidJobException("expected at least one source and then a target, as in: gluelet convert orders.json orders/");
        JsonObject definition = new() { ["name"] = call.GetValue(_name), ["source"] = SourceOf(call, sources), ["target"] = TargetOf(call, target) };
        return Task.FromResult<IReadOnlyList<Job>>([JobFile.Parse(JobFileVariables.Quote(definition).AsObject(), StorePath.WorkingFolder, DefaultJobName)]);
    }

    private static Option<string> Text(string name, string placeholder, string description) => new(name) { HelpName = placeholder, Description = description };

    private static JsonObject OptionsOf(ParseResult call, Option<string[]> flag, params (string Name, string? Value)[] others)
    {
        JsonObject options = new(new JsonNodeOptions { PropertyNameCaseInsensitive = true });
        foreach ((string name, string? value) in others.Concat((call.GetValue(flag) ?? []).Select(Split)))
        {
            if (value is not null && !options.TryAdd(name, value))
                throw new InvalidJobException($"the option {Printable.Excerpt(name)} is given twice");
        }
        return options;

        (string, string?) Split(string option) => option.Split('=', 2) is [{ Length: > 0 } name, string value]
            ? (name, value) : throw new InvalidJobException($"{flag.Name}: expected NAME=VALUE, found '{Printable.Excerpt(option)}'");
    }

    private JsonObject SourceOf(ParseResult call, string[] paths)
    {
        string? multiline = call.GetResult(_multiline) is { Implicit: false } ? call.GetValue(_multiline).ToString() : null;
        JsonObject options = OptionsOf(call, _options, ("jsonPath", call.GetValue(_jsonPath)), ("multiline", multiline), ("schema", call.GetValue(_schema)));

        // A folder is read whole. A glob says for itself how deep it goes.
        if (!options.ContainsKey("recursiveFileLookup") && paths.All(path => Glob.IndexOfWildcard(path) < 0 || Path.Exists(path)))
            options.TryAdd("recurse", true);
        return new()
        {
            ["connection_options"] = new JsonObject { ["paths"] = paths.ToJsonArray() },
            ["format"] = call.GetValue(_from) ?? SourceFormats.ByName(paths[0]),
            ["format_options"] = options,
        };
    }

    private JsonObject TargetOf(ParseResult call, string path)
    {
        string[]? table = call.GetValue(_table)?.Split('.');
        if (table is { Length: not 2 })
            throw new InvalidJobException($"--table: expected DATABASE.TABLE, found '{Printable.Excerpt(string.Join('.', table))}'");
        IEnumerable<string> keys = (call.GetValue(_partitionKeys) ?? []).SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries));
        return new()
        {
            ["connection_options"] = new JsonObject { ["path"] = path, ["partitionKeys"] = keys.ToJsonArray(), ["compression"] = call.GetValue(_compression) },
            ["format"] = call.GetValue(_to),
            ["format_options"] = OptionsOf(call, _targetOptions),
            ["mode"] = call.GetValue(_mode) ?? "errorifexists",
            ["partitionOverwriteMode"] = call.GetValue(_overwriteMode),
            ["database"] = table?[0],
            ["table_name"] = table?[1],
        };
    }
}
