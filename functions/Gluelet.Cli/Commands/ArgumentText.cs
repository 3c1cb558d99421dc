using Gluelet.Catalogs;
using Gluelet.Jobs;
using Gluelet.Jobs.Definition;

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
                ? new TableName(JobFile.ParseCatalogName(database), JobFile.ParseCatalogName(table))
                : throw new FormatException($"expected DATABASE.TABLE, found '{Printable.Excerpt(text)}'")
        );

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
