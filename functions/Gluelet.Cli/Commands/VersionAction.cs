using System.CommandLine;
using System.CommandLine.Invocation;
using Gluelet.Formats.Json.Tokens;

namespace Gluelet.Cli.Commands;

/// <summary>What <c>--version</c> prints.</summary>
internal sealed class VersionAction(SynchronousCommandLineAction standard) : SynchronousCommandLineAction
{
    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        standard.Invoke(parseResult);
        parseResult.InvocationConfiguration.Output.WriteLine(TextIndex.Description);
        return ExitCode.Success;
    }
}
