using Gluelet.Catalogs;
using Gluelet.Jobs.Maintenance;
using Gluelet.Sql.Tokens;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Sql.Scripts;

/// <summary>Refuses a statement by which DuckDB would write among a table's files, where only a commit may.</summary>
internal sealed class TableFolderGuard(SqlSession session)
{
    private static readonly string[] s_stateFolders =
    [
        "_gluelet",
        .. TableFormats.Logged.Select(format => format.MetadataFolder),
    ];

    public void Check(List<SqlToken> statement)
    {
        foreach (string path in WrittenPaths(statement))
        {
            if (path.Contains("://"))
                continue;
            string home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);
            string full = Path.GetFullPath(path.StartsWith('~') ? home + path[1..] : path);
            if (TableAround(RealFolders.Of(StorePath.AsFolder(full))) is string table)
                throw new InvalidJobException(
                    Printable.Escape($"the statement would write to {path}, among the files of the table in {table}. ")
                        + "Save a result with --output PATH and --mode"
                );
        }
    }

    private static IEnumerable<string> WrittenPaths(List<SqlToken> tokens)
    {
        // EXPLAIN ANALYZE and PREPARE may stand before any statement.
        int start = tokens[0].Is("EXPLAIN", "PREPARE")
            ? tokens.FindIndex(token => token.Is("COPY", "EXPORT", "ATTACH", "SELECT"))
            : 0;
        if (start < 0 || !tokens[start].Is("COPY", "EXPORT", "ATTACH", "SET", "PRAGMA", "CALL"))
            return [];
        if (!tokens[start].Is("COPY"))
            return tokens.Exists(token => token.Is("VARIABLE", "READ_ONLY"))
                ? []
                : tokens
                    .Where(token => token.Text is ['\'', _, _, ..])
                    .Select(token => token.Value)
                    .Where(text => !tokens[start].Is("SET", "PRAGMA", "CALL") || text.Contains('/'));

        int depth = 0;
        int to = tokens.FindIndex(start, token =>
            (depth += (token.Is("(") ? 1 : 0) - (token.Is(")") ? 1 : 0)) == 0 && token.Is("TO")
        );
        return to < 0 || to + 1 == tokens.Count ? []
            : tokens[to + 1].Text[0] is '\'' or '"' or '`' ? [tokens[to + 1].Value]
            : tokens[start + 1].Is("FROM") ? []
            : throw new InvalidJobException("COPY needs its path as a plain text in quotes");
    }

    /// <summary>The folder of a table that this one lies in, or that lies in this one. Null if there is none.</summary>
    private string? TableAround(string folder)
    {
        for (DirectoryInfo? above = new(folder); above is not null; above = above.Parent)
        {
            if (s_stateFolders.Any(state => Directory.Exists(Path.Combine(above.FullName, state))))
                return above.FullName;
        }

        CatalogTable[] tables = new CatalogCommands(session.Environment, CatalogKind.Local, session.Cancel)
            .ListAsync(database: null)
            .GetAwaiter()
            .GetResult();
        return tables
            .Select(table => CatalogTable.FolderOf(table.Json))
            .FirstOrDefault(location => location is not null && RealFolders.Overlap(location, folder))
            ?? (
                Directory.Exists(folder)
                    ? s_stateFolders
                        .SelectMany(state => Directory.EnumerateDirectories(folder, state, SearchOption.AllDirectories))
                        .Select(Path.GetDirectoryName)
                        .FirstOrDefault()
                    : null
            );
    }
}
