using System.CommandLine;
using System.Text.Json.Nodes;
using Gluelet.Formats;
using Gluelet.Formats.Parquet;
using Gluelet.Jobs.Definition;

namespace Gluelet.Cli.Commands;

/// <summary>The flags that say how a table is written.</summary>
internal sealed class TargetFlags
{
    private readonly Option<string> _to = Flags.Text(
        "--to",
        "FORMAT",
        $"{Printable.Alternatives(JobFormat.Writable.Select(format => format.Name))}. "
            + $"The default is {FileFormats.Parquet.Name}"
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

    public Option[] All => [_to, _partitionKeys, _mode, _overwriteMode, _table, _compression, _targetOptions];

    /// <summary>The <c>target</c> of a job file.</summary>
    public JsonObject TargetOf(ParseResult call, string path)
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
