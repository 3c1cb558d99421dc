using System.CommandLine;

namespace Gluelet.Cli.Commands;

/// <summary>A command whose help ends with examples.</summary>
internal class CommandWithExamples : Command
{
    public CommandWithExamples(string name, string description, params string[] examples)
        : base(name, description)
    {
        Examples = examples;

        // Otherwise a misspelt option would become a path, and perhaps the target.
        Validators.Add(call =>
        {
            if (call.Tokens.Any(token => LooksLikeOption(token.Value)))
                call.AddError("unknown option");
        });
    }

    public IReadOnlyList<string> Examples { get; }

    /// <summary>A query of several lines may start with a comment.</summary>
    public static bool LooksLikeOption(string word) => word is ['-', _, ..] && !word.Contains('\n');
}
