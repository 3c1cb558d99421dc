using System.CommandLine;
using Gluelet.Catalogs;
using Gluelet.Jobs.Maintenance;
using Gluelet.Tables;
using Gluelet.Tables.Maintenance.Widening;

namespace Gluelet.Cli.Commands;

internal sealed class RespellCommand : CommandWithExamples
{
    private readonly Shell _shell;
    private readonly Argument<string> _table = new("DATABASE.TABLE") { Description = "The table" };
    private readonly Option<string> _catalog = Flags.Catalog();
    private readonly MemoryOption _memory = new();

    public RespellCommand(Shell shell)
        : base(
            "respell",
            "Rename the fields whose names Athena cannot read",
            "gluelet table respell shop.orders --catalog glue"
        )
    {
        _shell = shell;
        Add(_table);
        Add(_catalog);
        Add(_memory);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult call, CancellationToken cancel)
    {
        TableName name = ArgumentText.Table(call.GetRequiredValue(_table));
        CatalogKind kind = ArgumentText.Catalog(call.GetValue(_catalog));
        JobEnvironment environment = _shell.CreateEnvironment(call.GetValue(_memory));
        CatalogTable entry = await new CatalogCommands(environment, kind, cancel).GetAsync(name);
        WideningRun run = await new MaintenanceTargets(environment, cancel).WideningOfAsync(
            MaintenanceTargets.Of(entry, kind),
            (target, schema) => TypeChange.Respelling(schema, target.PartitionKeys),
            RescueColumn.Usual
        );

        WideningResult result = await run.RunAsync();
        _shell.Print(
            result.Change.From == result.Change.To
                ? $"Athena can read every name in {name} already."
                : $"Rewrote {Printable.Count(result.Rows, "row")}. {name} is now {result.Change.To}"
        );
        return ExitCode.Success;
    }
}
