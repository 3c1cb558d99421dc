using System.CommandLine;
using System.Text.Json.Nodes;

namespace Gluelet.Cli.Commands;

internal static class Flags
{
    public static Option<string> Text(string name, string placeholder, string description) =>
        new(name) { HelpName = placeholder, Description = description };

    public static Option<string> Catalog() =>
        Text("--catalog", "CATALOG", "local (the default), which is .gluelet/ in the working folder, or glue");

    /// <summary>A repeated <c>NAME=VALUE</c> flag and some others, as the options of a job file.</summary>
    public static JsonObject OptionsOf(
        ParseResult call,
        Option<string[]> flag,
        params (string Name, string? Value)[] others
    )
    {
        JsonObject options = new(new JsonNodeOptions { PropertyNameCaseInsensitive = true });
        foreach ((string name, string? value) in others.Concat((call.GetValue(flag) ?? []).Select(Split)))
        {
            if (value is not null && !options.TryAdd(name, value))
                throw new InvalidJobException($"the option {Printable.Excerpt(name)} is given twice");
        }
        return options;

        (string, string?) Split(string option) =>
            option.Split('=', 2) is [{ Length: > 0 } name, string value]
                ? (name, value)
                : throw new InvalidJobException(
                    $"{flag.Name}: expected NAME=VALUE, found '{Printable.Excerpt(option)}'"
                );
    }
}
