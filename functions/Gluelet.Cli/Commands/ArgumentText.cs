using Gluelet.Catalogs;
using Gluelet.Jobs.Definition;
using Gluelet.Options;

namespace Gluelet.Cli.Commands;

/// <summary>Reads the words that several commands take. A wrong one is an <see cref="InvalidJobException"/>.</summary>
internal static class ArgumentText
{
    public static CatalogKind Catalog(string? given) =>
        given?.ToLowerInvariant() switch
        {
            null or "local" => CatalogKind.Local,
            "glue" => CatalogKind.Glue,
            string other => throw new InvalidJobException(
                $"--catalog: expected local or glue, found '{Printable.Excerpt(other)}'"
            ),
        };

    public static TableName Table(string given) =>
        Parse(given, text =>
            text.Split('.') is [string database, string table]
                ? new TableName(GlueArguments.ParseCatalogName(database), GlueArguments.ParseCatalogName(table))
                : throw new FormatException($"expected DATABASE.TABLE, found '{Printable.Excerpt(text)}'")
        );

    public static T Choose<T>(string flag, string given, (string Name, T Value)[] choices)
    {
        try
        {
            return OptionValue.Choose(given, choices);
        }
        catch (FormatException wrong)
        {
            throw new InvalidJobException($"{flag}: {wrong.Message}", wrong);
        }
    }

    public static T Parse<T>(string text, Func<string, T> parse)
    {
        try
        {
            return parse(text);
        }
        catch (FormatException wrong)
        {
            throw new InvalidJobException(wrong.Message, wrong);
        }
    }
}
