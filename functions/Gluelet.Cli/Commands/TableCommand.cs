using System.CommandLine;
using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Cli.Reports;
using Gluelet.Jobs.Definition;
using Gluelet.Jobs.Maintenance;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Cli.Commands;

internal sealed class TableCommand : CommandWithExamples
{
    private const int NamedStrays = 10;

    private readonly Shell _shell;
    private readonly Argument<string> _table = new("DATABASE.TABLE") { Description = "The table" };
    private readonly Argument<string?> _database = new("DATABASE")
    {
        Description = "The default is every database",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Argument<string> _location = new("LOCATION") { Description = "A folder, or an s3:// URI" };
    private readonly Option<string> _catalog = new("--catalog")
    {
        Description = "local (the default), which is .gluelet/ in the working folder, or glue",
        HelpName = "CATALOG",
    };
    private readonly Option<bool> _json = new("--json") { Description = "Print one line of JSON for each table" };
    private readonly Option<bool> _partitions = new("--partitions") { Description = "Also list the partitions" };
    private readonly Option<bool> _ifExists = new("--if-exists") { Description = "A missing table is no error" };
    private readonly Option<bool> _withPartitions = new("--with-partitions")
    {
        Description = "Point the partitions below the old location at the new one too",
    };

    public TableCommand(Shell shell)
        : base(
            "table",
            "Create, list, describe, drop, repair and widen catalog tables",
            "gluelet table list",
            "gluelet table describe shop.orders --catalog glue"
        )
    {
        _shell = shell;
        Add(new CreateTableCommand(shell));
        Define(new("list", "List the tables", "gluelet table list shop --json") { _database }, ListAsync);
        Define(
            new(
                "describe",
                "Show a table's columns, format and location",
                "gluelet table describe shop.orders --partitions"
            )
            {
                _table,
                _partitions,
            },
            DescribeAsync
        );
        Define(
            new("drop", "Remove a table. Only a managed table's files are deleted", "gluelet table drop shop.orders")
            {
                _table,
                _ifExists,
            },
            DropAsync
        );
        Define(
            new(
                "repair",
                "Register the key=value folders that hold files, as MSCK REPAIR TABLE does",
                "gluelet table repair shop.orders"
            )
            {
                _table,
            },
            RepairAsync
        );
        Define(
            new(
                "set-location",
                "Point a table at another folder. No file is moved",
                "gluelet table set-location shop.orders moved/ --with-partitions"
            )
            {
                _table,
                _location,
                _withPartitions,
            },
            SetLocationAsync
        );
        Add(new WidenCommand(shell));
        Add(new RespellCommand(shell));
    }

    private void Define(CommandWithExamples command, Func<ParseResult, CatalogCommands, Task> act)
    {
        command.Add(_catalog);
        command.Add(_json);
        command.SetAction(
            async (call, cancel) =>
            {
                await act(
                    call,
                    new(_shell.CreateEnvironment(null), ArgumentText.Catalog(call.GetValue(_catalog)), cancel)
                );
                return ExitCode.Success;
            }
        );
        Add(command);
    }

    private TableName NameIn(ParseResult call) => ArgumentText.Table(call.GetRequiredValue(_table));

    private void Print(ParseResult call, JsonObject json, params IEnumerable<string> lines) =>
        _shell.Print(call.GetValue(_json) ? [json.ToText()] : lines);

    private async Task ListAsync(ParseResult call, CatalogCommands upkeep)
    {
        CatalogTable[] tables = await upkeep.ListAsync(
            call.GetValue(_database) is string database
                ? ArgumentText.Parse(database, GlueArguments.ParseCatalogName)
                : null
        );
        if (tables.Length == 0)
            _shell.ShowWarning("there are no tables");
        int width = tables.Select(table => $"{table.Name}".Length).DefaultIfEmpty().Max();
        foreach (TableReport report in tables.Select(table => new TableReport(table)))
            Print(call, report.Summary(), report.SummaryLine(width));
    }

    private async Task DescribeAsync(ParseResult call, CatalogCommands upkeep)
    {
        CatalogTable table = await upkeep.GetAsync(NameIn(call));
        List<Partition> partitions = await upkeep.PartitionsAsync(table);
        TableReport report = new(table);
        Print(
            call,
            report.Details(partitions, call.GetValue(_partitions)),
            report.DetailLines(partitions, call.GetValue(_partitions))
        );
    }

    private async Task DropAsync(ParseResult call, CatalogCommands upkeep)
    {
        TableName name = NameIn(call);
        CatalogTable? table = call.GetValue(_ifExists) ? await upkeep.FindAsync(name) : await upkeep.GetAsync(name);
        DropResult? result = table is null ? null : await upkeep.DropAsync(table);
        string? location = table?.Json.TextAt("StorageDescriptor", "Location");
        Print(
            call,
            new()
            {
                ["table"] = $"{name}",
                ["dropped"] = table is not null,
                ["location"] = location,
                ["deletedFiles"] = result?.DeletedFiles ?? 0,
                ["keptBecause"] = result?.KeptBecause,
            },
            result is null ? $"There is no table {name}."
                : result.KeptBecause is null
                    ? $"Dropped {name}, and deleted {Printable.Count(result.DeletedFiles, "file")} in {location}."
                : $"Dropped {name}. No file was deleted, because {result.KeptBecause}."
        );
    }

    private async Task RepairAsync(ParseResult call, CatalogCommands upkeep)
    {
        CatalogTable table = await upkeep.GetAsync(NameIn(call));
        RepairResult result = await upkeep.RepairAsync(table);
        foreach (string stray in result.Strays.Take(NamedStrays))
            _shell.ShowWarning(
                $"{stray} holds files and is passed over: "
                    + "its name does not fit the partition keys and their types, or that partition lies elsewhere"
            );
        if (result.Strays.Count > NamedStrays)
            _shell.ShowWarning($"so are {Printable.Count(result.Strays.Count - NamedStrays, "more folder")}");
        Print(
            call,
            new()
            {
                ["table"] = $"{table.Name}",
                ["added"] = result.Added,
                ["passedOver"] = result.Strays.ToJsonArray(),
            },
            $"Added {Printable.Count(result.Added, "partition")} to {table.Name}."
        );
    }

    private async Task SetLocationAsync(ParseResult call, CatalogCommands upkeep)
    {
        string folder = ArgumentText.Parse(call.GetRequiredValue(_location), path =>
            TargetSection.ParseFolder(path, StorePath.WorkingFolder)
        );
        CatalogTable table = await upkeep.GetAsync(NameIn(call));
        int moved = await upkeep.SetLocationAsync(table, folder, call.GetValue(_withPartitions));
        int elsewhere = (await upkeep.PartitionsAsync(table)).Count(partition =>
            !partition.Folder.StartsWith(folder, StringComparison.Ordinal)
        );
        if (elsewhere > 0)
            _shell.ShowWarning($"the table keeps {Printable.Count(elsewhere, "partition")} outside its new location");
        Print(
            call,
            new()
            {
                ["table"] = $"{table.Name}",
                ["location"] = folder,
                ["partitionsMoved"] = moved,
            },
            $"The location of {table.Name} is now {folder}. No file was moved."
        );
    }
}
