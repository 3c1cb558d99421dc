using System.CommandLine;
using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Formats;
using Gluelet.Jobs.Maintenance;
using Gluelet.Tables;
using Gluelet.Tables.Maintenance.Widening;
using Gluelet.Time;
using Gluelet.Transforms;
using Gluelet.Types;

namespace Gluelet.Cli.Commands;

internal sealed class WidenCommand : CommandWithExamples
{
    private readonly Shell _shell;
    private readonly Argument<string> _table = new("DATABASE.TABLE") { Description = "The table" };
    private readonly Argument<string> _field = new("FIELD")
    {
        Description = "A column, or a path such as items[].price",
    };
    private readonly Argument<string> _type = new("TYPE")
    {
        Description = "Such as bigint, double, decimal(20,2), string, or for a struct map<string,bigint>",
    };
    private readonly Option<string> _rescued = Flags.Text(
        "--rescued-column",
        "NAME",
        "The job's rescuedDataColumn, if it is not _rescued_data"
    );
    private readonly Option<string> _locale = Flags.Text(
        "--locale",
        "LOCALE",
        "The job's locale, in which rescued numbers are spelt"
    );
    private readonly Option<string> _catalog = Flags.Catalog();
    private readonly MemoryOption _memory = new();
    private readonly Option<bool> _json = new("--json") { Description = "Print the result as one line of JSON" };

    public WidenCommand(Shell shell)
        : base(
            "widen",
            "Give a field a wider type, and bring its rescued values back",
            "gluelet table widen shop.orders price double",
            "gluelet table widen shop.orders 'items[].price' 'decimal(20,2)'"
        )
    {
        _shell = shell;
        foreach (Argument argument in (Argument[])[_table, _field, _type])
            Add(argument);
        foreach (Option option in (Option[])[_rescued, _locale, _catalog, _memory, _json])
            Add(option);
        SetAction(RunAsync);
    }

    private static NumberLocale LocaleOf(string tag) =>
        NumberLocale.Find(tag)
        ?? throw new InvalidJobException($"--locale: expected one such as de-DE, found '{Printable.Excerpt(tag)}'");

    private static JsonObject ToJson(TableName table, WideningResult result) =>
        new()
        {
            ["table"] = $"{table}",
            ["field"] = result.Change.Path,
            ["from"] = $"{result.Change.From}",
            ["to"] = $"{result.Change.To}",
            ["filesRemoved"] = result.FilesRemoved,
            ["filesResumed"] = result.FilesResumed,
            ["filesAdded"] = result.FilesAdded,
            ["rows"] = result.Rows,
            ["recovered"] = result.Recovered,
            ["rescued"] = result.Rescued,
        };

    private async Task<int> RunAsync(ParseResult call, CancellationToken cancel)
    {
        TableName name = ArgumentText.Table(call.GetRequiredValue(_table));
        FieldPath path = ArgumentText.Parse(call.GetRequiredValue(_field), FieldPath.Parse);
        DataType type = ArgumentText.Parse(call.GetRequiredValue(_type), DdlParser.ParseType);
        CatalogKind kind = ArgumentText.Catalog(call.GetValue(_catalog));
        JobEnvironment environment = _shell.CreateEnvironment(call.GetValue(_memory));
        CatalogTable table = await new CatalogCommands(environment, kind, cancel).GetAsync(name);
        string rescued = ColumnNames.Catalog.NameFor(call.GetValue(_rescued) ?? new RecordOptions().RescuedColumn);
        if (call.GetValue(_rescued) is not null && table.Schema.Find(rescued) is null)
            throw new InvalidJobException(
                $"--rescued-column: the table {table} has no column {Printable.Excerpt(rescued)}"
            );

        WideningRun run = await new MaintenanceTargets(environment, cancel).WideningOfAsync(
            MaintenanceTargets.Of(table, kind),
            (_, schema) => TypeChange.Of(schema, path, type),
            new(rescued, call.GetValue(_locale) is string tag ? LocaleOf(tag) : null)
        );
        WideningResult result = await run.RunAsync();
        TypeChange change = result.Change;
        if (result.Rescued > 0)
            _shell.ShowWarning(
                $"{change.To} cannot hold {Printable.Count(result.Rescued, "value")} exactly. "
                    + $"Such a value is now null, and kept in {rescued}"
            );
        _shell.Print(
            call.GetValue(_json) ? ToJson(name, result).ToText()
            : change.From == change.To ? $"{change.Path} of {name} is {change.To} already."
            : result.Describe($"{name}")
        );
        return ExitCode.Success;
    }
}
