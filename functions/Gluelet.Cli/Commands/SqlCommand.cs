using System.CommandLine;
using Gluelet.Catalogs;
using Gluelet.Cli.Reports;
using Gluelet.Execution;
using Gluelet.Sql;
using Gluelet.Sql.Scripts;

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
    private readonly MemoryOption _memory = new();

    public SqlCommand(Shell shell)
        : base(
            "sql",
            "Query files and tables",
            "gluelet sql \"SELECT count(*) FROM shop.orders WHERE day = '2026-03-04'\"",
            "gluelet sql 'SELECT * FROM json.`orders.json.gz` LIMIT 5' --json"
        )
    {
        _shell = shell;
        Add(_query);
        Add(_catalog);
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
        using SqlSession session = new(_shell.CreateEnvironment(call.GetValue(_memory)), cancel);
        try
        {
            QueryPrinter printer = new(_shell.Output);
            new SqlScript(session, catalogs).Run(
                call.GetRequiredValue(_query),
                call.GetValue(_json) ? printer.PrintJson : printer.PrintTable
            );
            return ExitCode.Success;
        }
        finally
        {
            foreach (string warning in session.Warnings.Distinct())
                _shell.ShowWarning(warning);
        }
    }
}
