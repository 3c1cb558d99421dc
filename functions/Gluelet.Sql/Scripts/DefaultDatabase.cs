using Gluelet.Catalogs;
using Gluelet.Sql.Native;
using Gluelet.Sql.Tokens;

namespace Gluelet.Sql.Scripts;

/// <summary>The database of a table that is named alone. Its own name is a reserved word in DuckDB.</summary>
internal static class DefaultDatabase
{
    public const string Name = "default";

    /// <summary>What the script itself creates comes first.</summary>
    public static void Use(Database database) =>
        database.Execute($"CREATE SCHEMA IF NOT EXISTS {SqlText.Name(Name)}; SET search_path = 'main,{Name}'");

    /// <summary>The table that each name of a statement would be, if it stands alone.</summary>
    public static IEnumerable<TableName> BareNames(IReadOnlyList<SqlToken> tokens) =>
        Enumerable
            .Range(1, tokens.Count - 1)
            .Where(i => tokens[i].IsName && !tokens[i - 1].Is(".") && tokens.ElementAtOrDefault(i + 1)?.Is(".") != true)
            .Select(i => new TableName(Name, tokens[i].Value.ToLowerInvariant()));
}
