using System.CommandLine;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Cli.Reports;
using Gluelet.Commits;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Jobs;
using Gluelet.Sql;
using Gluelet.Sql.Scripts;
using Gluelet.Transforms;

namespace Gluelet.Cli.Commands;

internal sealed class SqlCommand : CommandWithExamples
{
    private static readonly string[] s_awsVariables =
    [
        "AWS_REGION",
        "AWS_DEFAULT_REGION",
        "AWS_PROFILE",
        "AWS_CONFIG_FILE",
    ];

    private readonly Shell _shell;
    private readonly Argument<string> _query = new("QUERY")
    {
        Description = "One or more statements, with semicolons between them",
    };
    private readonly Option<bool> _json = new("--json") { Description = "Print each row as one line of JSON" };
    private readonly Option<string> _catalog = Flags.Text(
        "--catalog",
        "local|glue",
        "Where the tables are. The default is local, and then Glue"
    );
    private readonly Option<string> _dialect = Flags.Text(
        "--dialect",
        "duckdb|spark",
        "Whose SQL it is. The default is duckdb"
    );
    private readonly Option<string> _output = Flags.Text(
        "--output",
        "PATH",
        "Save the last result as a table in this folder"
    );
    private readonly TargetFlags _target = new();
    private readonly MemoryOption _memory = new();

    public SqlCommand(Shell shell)
        : base(
            "sql",
            "Query files and tables",
            "gluelet sql \"SELECT count(*) FROM shop.orders WHERE day = '2026-03-04'\"",
            "gluelet sql 'SELECT * FROM json.`orders.json.gz` LIMIT 5' --json",
            "gluelet sql --dialect spark 'SELECT id, explode(tags) FROM shop.orders' --output tags/ --table shop.tags"
        )
    {
        _shell = shell;
        Add(_query);
        Add(_dialect);
        Add(_catalog);
        Add(_output);
        Array.ForEach(_target.All, Add);
        Add(_memory);
        Add(_json);
        SetAction((call, cancel) => Concurrently.OnOwnThreadAsync(() => Run(call, cancel), cancel));
    }

    /// <summary>Without this, a misspelt table would be answered with a long search for credentials.</summary>
    private static bool HasAwsSettings =>
        s_awsVariables.Any(name => Environment.GetEnvironmentVariable(name) is { Length: > 0 })
        || File.Exists(
            Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".aws", "config")
        );

    private int Run(ParseResult call, CancellationToken cancel)
    {
        CatalogKind[] catalogs =
            call.GetValue(_catalog) is string chosen ? [ArgumentText.Catalog(chosen)]
            : HasAwsSettings ? [CatalogKind.Local, CatalogKind.Glue]
            : [CatalogKind.Local];
        string? output = call.GetValue(_output);
        if (
            output is null
            && _target.All.FirstOrDefault(flag => call.GetResult(flag) is { Implicit: false }) is Option stray
        )
            throw new InvalidJobException($"{stray.Name} says how a result is saved, and needs --output PATH");
        using SqlSession session = new(_shell.CreateEnvironment(call.GetValue(_memory)), cancel)
        {
            Writes = output is not null,
        };
        try
        {
            QueryPrinter printer = new(_shell.Output);
            new SqlScript(session, catalogs)
            {
                Dialect = DialectOf(call),
                Save = output is null
                    ? null
                    : result => Save(result.JobFor(_target.TargetOf(call, output)), session, call),
            }.Run(call.GetRequiredValue(_query), call.GetValue(_json) ? printer.PrintJson : printer.PrintTable);
            return ExitCode.Success;
        }
        finally
        {
            foreach (string warning in session.Warnings.Distinct())
                _shell.ShowWarning(warning);
        }
    }

    private SqlDialect DialectOf(ParseResult call) =>
        new Gluelet.Options.OptionSet(new JsonObject { ["dialect"] = call.GetValue(_dialect) }, "", []).Get(
            SqlTransform.DialectOption
        );

    private void Save(Job job, SqlSession session, ParseResult call)
    {
        long start = Stopwatch.GetTimestamp();
        JobRunner runner = new(job, session.WritersEnvironment, new Converter(job, session.WritersEnvironment));
        RunResult result = runner.RunAsync(deadline: null, session.Cancel).GetAwaiter().GetResult();
        session.Warnings.AddRange([.. job.Warnings, .. result.Warnings]);
        if (result.Failures is [SourceFailure failure, ..])
            throw new GlueletException(failure.Message);
        RunReport report = new(job, result, Stopwatch.GetElapsedTime(start));

        // The first lines name the job and its objects, and a query has neither.
        _shell.Print(call.GetValue(_json) ? [report.ToJson().ToText()] : report.Lines().Skip(2));
    }
}
