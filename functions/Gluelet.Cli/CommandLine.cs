using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using Gluelet.Cli.Commands;
using Gluelet.Options;

namespace Gluelet.Cli;

internal static class CommandLine
{
    public static Command Create(Shell shell)
    {
        CommandWithExamples root = new(
            "gluelet",
            "Turns JSON into partitioned Parquet tables, on disk or on S3.",
            "gluelet convert orders.json.gz orders/",
            "gluelet run --help"
        )
        {
            new InitCommand(shell),
            new CheckCommand(shell),
            new RunCommand(shell),
            new ConvertCommand(shell),
            new SchemaCommand(shell),
            new ShowCommand(shell),
            new SqlCommand(shell),
            new WatchCommand(shell),
            new InvokeCommand(shell),
            new TableCommand(shell),
            new BookmarkCommand(shell),
            new CompactCommand(shell),
        };
        HelpOption help = new();
        help.Action = new HelpWithExamples((HelpAction)help.Action!);
        root.Add(help);
        VersionOption version = new();
        version.Action = new VersionAction((SynchronousCommandLineAction)version.Action!);
        root.Add(version);
        return root;
    }

    public static async Task<int> RunAsync(string[] args, Shell shell, CancellationToken cancel)
    {
        // A path may start with @, so there are no response files.
        ParseResult call = Create(shell).Parse(args, new() { ResponseFileTokenReplacer = null });
        if (call.Errors.Count > 0)
            return RefuseCall(call, shell);
        InvocationConfiguration configuration = new()
        {
            Output = shell.Output,
            Error = shell.Error,
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = null,
        };
        return await shell.GuardAsync(() => call.InvokeAsync(configuration, cancel), cancel);
    }

    private static int RefuseCall(ParseResult call, Shell shell)
    {
        Command command = call.CommandResult.Command;
        IEnumerable<string> commands = command.Subcommands.Select(known => known.Name),
            options = command.Options.Select(known => known.Name);

        // The parser takes a misspelt option for an argument, and then blames the token after it.
        string? unknown = call
            .CommandResult.Tokens.Select(token => token.Value)
            .Concat(call.UnmatchedTokens)
            .FirstOrDefault(CommandWithExamples.LooksLikeOption);
        shell.ShowError(
            commands.Any() && call.UnmatchedTokens is [string word, ..] && !CommandWithExamples.LooksLikeOption(word)
                ? $"unknown command '{word}'.{Suggestion.For(word, commands)}"
            : unknown is not null ? $"unknown option '{unknown}'.{Suggestion.For(unknown.Split('=')[0], options)}"
            : commands.Any() ? $"expected a command: {string.Join(", ", commands)}"
            : call.Errors[0].Message
        );
        shell.Error.WriteLine($"See '{FullName(command)} --help'.");
        return ExitCode.WrongCall;
    }

    private static string FullName(Symbol command) =>
        command.Parents.FirstOrDefault() is Symbol parent ? $"{FullName(parent)} {command.Name}" : command.Name;

    private sealed class HelpWithExamples(HelpAction standard) : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            standard.Invoke(parseResult);
            if (parseResult.CommandResult.Command is CommandWithExamples command)
                parseResult.InvocationConfiguration.Output.WriteLine(
                    string.Join($"{Environment.NewLine}  ", ["Examples:", .. command.Examples])
                );
            return ExitCode.Success;
        }
    }
}
