using System.CommandLine;
using System.Text.Json.Nodes;
using Gluelet.Cli.Reports;
using Gluelet.Jobs.Maintenance;

namespace Gluelet.Cli.Commands;

internal sealed class CreateTableCommand : CommandWithExamples
{
    private readonly Shell _shell;
    private readonly SourceFlags _flags = new();
    private readonly Argument<string> _table = new("DATABASE.TABLE") { Description = "The new table" };
    private readonly Argument<string> _path = new("PATH")
    {
        Description = "A folder. On S3 the table goes to Glue, and otherwise to the local catalog",
    };
    private readonly MemoryOption _memory = new();
    private readonly Option<bool> _json = new("--json") { Description = "Print the result as one line of JSON" };

    public CreateTableCommand(Shell shell)
        : base(
            "create",
            "Register files where they are, with their types and partitions, as a crawler does",
            "gluelet table create shop.raw raw/",
            "gluelet table create shop.prices s3://raw/prices/ --from csv --option header=true"
        )
    {
        _shell = shell;
        Add(_table);
        Add(_path);
        foreach (Option option in _flags.All.Concat([_memory, _json]))
            Add(option);
        SetAction(CreateAsync);
    }

    private async Task<int> CreateAsync(ParseResult call, CancellationToken cancel)
    {
        CrawlResult result = await Crawler.CreateTableAsync(
            ArgumentText.Table(call.GetRequiredValue(_table)),
            call.GetRequiredValue(_path),
            _flags.FormatOf(call),
            _flags.OptionsOf(call),
            _shell.CreateEnvironment(call.GetValue(_memory)),
            cancel
        );
        foreach (string warning in result.Warnings)
            _shell.ShowWarning(warning);

        JsonObject summary = new TableReport(result.Table).Summary();
        summary["partitionsAdded"] = result.Partitions;
        summary["warnings"] = result.Warnings.ToJsonArray();
        _shell.Print(
            call.GetValue(_json)
                ? summary.ToText()
                : $"Created {result.Table.Name} with {Printable.Count(result.Table.Schema.Fields.Count, "column")}"
                    + (result.Partitions == 0 ? "." : $" and {Printable.Count(result.Partitions, "partition")}.")
        );
        return ExitCode.Success;
    }
}
