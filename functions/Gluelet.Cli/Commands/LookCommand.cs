using System.CommandLine;
using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;
using Gluelet.Sources;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Cli.Commands;

/// <summary>A command that reads files, standard input or a table, and writes nothing.</summary>
internal abstract class LookCommand : CommandWithExamples
{
    private const string StandardInput = "-";

    private readonly SourceFlags _flags = new();
    private readonly Option<string> _catalog = Flags.Text(
        "--catalog",
        "CATALOG",
        "Where a table is: local (the default) or glue"
    );
    private readonly Argument<string[]> _paths = new("PATH")
    {
        Description =
            "Files, folders or globs, on disk or on S3; or a table as DATABASE.TABLE; or - for standard input",
        Arity = ArgumentArity.OneOrMore,
    };

    protected LookCommand(Shell shell, string name, string description, params string[] examples)
        : base(name, description, examples)
    {
        Shell = shell;
        Add(_paths);
        foreach (Option option in _flags.All.Append(_catalog))
            Add(option);
        SetAction(RunAsync);
    }

    protected Shell Shell { get; }

    /// <summary>Blocks. The lines are escaped before they are printed.</summary>
    protected abstract IEnumerable<string> Look(ParseResult call, Subject subject);

    protected void Warn(IEnumerable<string> warnings)
    {
        foreach (string warning in warnings)
            Shell.ShowWarning(warning);
    }

    private async Task<int> RunAsync(ParseResult call, CancellationToken cancel)
    {
        JobEnvironment environment = Shell.CreateEnvironment(null);
        string[] paths = call.GetRequiredValue(_paths);
        // Inference may read its input twice, which a pipe does not allow.
        DirectoryInfo? spool = paths.Contains(StandardInput) ? Directory.CreateTempSubdirectory("gluelet-") : null;
        try
        {
            if (spool is not null)
                paths = await SpoolAsync(paths, Path.Combine(spool.FullName, "standard input"), cancel);
            List<string> warnings = [];
            Source source = SourceSection.Parse(await DefineAsync(call, paths, environment, cancel), warnings);
            Warn(warnings);
            await source.Input.PrepareAsync(environment, cancel);
            Subject subject = new(source, await source.Input.ListAsync(environment.Store, cancel), environment, cancel);
            if (subject is { IsTable: false, Objects: [] })
                throw new GlueletException(
                    $"{string.Join(", ", paths)} holds no file to read. Hidden files are passed over"
                );
            Shell.Print(await Task.Run(() => Look(call, subject).ToList(), cancel));
            return ExitCode.Success;
        }
        finally
        {
            spool?.Delete(recursive: true);
        }
    }

    private async Task<string[]> SpoolAsync(string[] paths, string file, CancellationToken cancel)
    {
        await using FileStream copy = File.Create(file);
        await Shell.OpenInput().CopyToAsync(copy, cancel).WaitAsync(cancel);
        return Array.ConvertAll(paths, path => path == StandardInput ? file : path);
    }

    /// <summary>
    /// A name such as <c>shop.orders</c> is a file if there is one, or if the local catalog has no such table.
    /// </summary>
    private async Task<JsonObject> DefineAsync(
        ParseResult call,
        string[] paths,
        JobEnvironment environment,
        CancellationToken cancel
    )
    {
        string? catalog = call.GetValue(_catalog);
        if (
            paths is [string name]
            && name.ToLowerInvariant().Split('.') is [{ Length: > 0 } database, { Length: > 0 } table]
            && !name.Contains('/')
            && (
                catalog is not null
                || (
                    !Path.Exists(name)
                    && await environment.Catalogs(CatalogKind.Local).GetTableAsync(new(database, table), cancel)
                        is not null
                )
            )
        )
        {
            return new()
            {
                ["database"] = database,
                ["table_name"] = table,
                ["catalog"] = catalog,
                ["format"] = _flags.FormatOf(call),
                ["additional_options"] = _flags.OptionsOf(call),
            };
        }
        return catalog is null
            ? SourceSection.Spell(paths, _flags.FormatOf(call), _flags.OptionsOf(call))
            : throw new InvalidJobException("--catalog needs one table, as DATABASE.TABLE");
    }

    protected sealed record Subject(
        Source Source,
        IReadOnlyList<Split> Objects,
        JobEnvironment Environment,
        CancellationToken Cancel
    )
    {
        /// <summary>A table has its schema already, so only as many of its files are read as are needed.</summary>
        public bool IsTable => Source.Input.IsTable;

        public SourceRows RowsOfFirst(int objects) =>
            new(Source, [.. Objects.Take(IsTable ? objects : int.MaxValue)], Environment, Cancel);
    }
}
