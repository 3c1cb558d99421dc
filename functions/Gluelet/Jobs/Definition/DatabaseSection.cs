using System.Text.Json.Nodes;
using Gluelet.Options;
using Gluelet.Sources;
using Gluelet.Tables;

namespace Gluelet.Jobs.Definition;

/// <summary>Hands a source or a target in a database to Gluelet.Databases.</summary>
internal static class DatabaseSection
{
    public static string[] ConnectionTypes { get; } = ["postgresql", "mysql", "sqlite", "jdbc"];

    public static bool IsDatabase(string? connectionType) =>
        ConnectionTypes.Contains(connectionType, StringComparer.OrdinalIgnoreCase);

    /// <summary>Takes the section's <c>connection_options</c>, and refuses what only files have.</summary>
    public static (IDatabases Databases, OptionSet Connection) Open(
        OptionSet section,
        JobEnvironment? environment,
        params Option[] ofFiles
    )
    {
        Option[] unwanted =
        [
            .. ofFiles,
            GlueArguments.FormatOptions,
            GlueArguments.Catalog,
            .. GlueArguments.OfTable.All,
        ];
        if (unwanted.FirstOrDefault(section.Has) is Option given)
            throw section.Wrong(
                given,
                "it is for files. A database takes only connection_options, such as url and dbtable"
            );
        IDatabases databases =
            environment?.Databases as IDatabases
            ?? throw new InvalidJobException(
                "a database needs the package Gluelet.Databases and a call to WithDatabases()"
            );
        return (databases, section.RequireSection(GlueArguments.Connection));
    }

    /// <summary>A job's digest is stored, and a weak password could be guessed from it.</summary>
    public static JsonNode WithoutPasswords(JsonNode job)
    {
        JsonNode copy = job.DeepClone();
        IEnumerable<JsonNode?> sections = Members(copy).Concat(Members(copy.At("lookups")));
        foreach (JsonObject connection in sections.SelectMany(Members).OfType<JsonObject>().ToList())
        {
            foreach (string key in connection.Select(member => member.Key).Where(MayHoldPassword).ToList())
                connection.Remove(key);
        }

        return copy;
    }

    private static IEnumerable<JsonNode?> Members(JsonNode? node) =>
        (node as JsonObject ?? []).Select(member => member.Value);

    private static bool MayHoldPassword(string key) => key.ToLowerInvariant() is "password" or "url";
}
