using System.CommandLine;
using System.Text.Json.Nodes;
using Gluelet.Jobs.Definition;

namespace Gluelet.Cli.Commands;

/// <summary>The flags that say how files are read, for every command that takes files.</summary>
internal sealed class SourceFlags
{
    private readonly Option<string> _from = Flags.Text(
        "--from",
        "FORMAT",
        $"{Printable.Alternatives(JobFormat.Names)}. "
            + "The default goes by the first source's file names, and is otherwise json"
    );
    private readonly Option<string> _jsonPath = Flags.Text(
        "--json-path",
        "PATH",
        "Where the records are in each document, such as '$.Records[*]'"
    );
    private readonly Option<bool> _multiline = new("--multiline") { Description = "A record may span lines" };
    private readonly Option<string> _schema = Flags.Text(
        "--schema",
        "DDL",
        "Columns and types, such as 'id bigint, at timestamp'. Otherwise they are inferred"
    );
    private readonly Option<string[]> _options = new("--option")
    {
        Description = "Any option of a job file's source. May be repeated",
        HelpName = "NAME=VALUE",
    };

    public IEnumerable<Option> All => [_from, _jsonPath, _multiline, _schema, _options];

    public string? FormatOf(ParseResult call) => call.GetValue(_from);

    public JsonObject OptionsOf(ParseResult call) =>
        Flags.OptionsOf(
            call,
            _options,
            ("jsonPath", call.GetValue(_jsonPath)),
            (
                "multiline",
                call.GetResult(_multiline) is { Implicit: false } ? call.GetValue(_multiline).ToString() : null
            ),
            ("schema", call.GetValue(_schema))
        );
}
