using Gluelet.Jobs.Definition;
using Gluelet.Sql.Native;
using Gluelet.Sql.Tokens;

namespace Gluelet.Sql.Scripts;

/// <summary>DuckDB's own SQL, with Spark's ways to name files and tables.</summary>
internal sealed class DuckDbDialect(SqlSession session, TableViews views) : IDialect
{
    private static readonly string[] s_formats = JobFormat.Names;
    private static readonly string[] s_beforeTables =
    [
        "FROM",
        "JOIN",
        "TABLE",
        "DESCRIBE",
        "DESC",
        "SUMMARIZE",
        "PIVOT",
        "UNPIVOT",
        "COPY",
    ];
    private static readonly string[] s_afterTables =
    [
        "SELECT",
        "WHERE",
        "GROUP",
        "HAVING",
        "QUALIFY",
        "WINDOW",
        "ORDER",
        "LIMIT",
    ];

    private int _fileViews;

    private string[] ReservedWords =>
        field ??= [
            .. session
                .Database.Texts(
                    "SELECT keyword_name FROM duckdb_keywords() WHERE keyword_category IN ('reserved', 'type_function')"
                )
                .Select(row => row[0]!),
        ];

    public List<List<SqlToken>> Split(string script) => SqlToken.Statements(script);

    public Func<QueryRows>? Prepare(List<SqlToken> statement)
    {
        if (FileTable.Parse(statement) is FileTable table)
        {
            Create(table);
            return null;
        }

        CatalogStatements catalog = new(session, views);
        TokenCursor cursor = new(statement, statement[0].Text.ToUpperInvariant());
        if (cursor.Skip("SHOW", "TABLES"))
            return ShowTables(cursor, catalog);
        if (catalog.TryRun(cursor, out TextRows? result))
            return result is null ? null : () => session.Query(result.Sql);
        new TableFolderGuard(session).Check(statement);
        List<SqlToken> tokens = WithFileViews(statement);
        return () => views.Query(tokens);
    }

    /// <summary>Those that the script created have no database.</summary>
    private Func<QueryRows> ShowTables(TokenCursor cursor, CatalogStatements catalog)
    {
        (string? database, Func<string, bool> matches) = CatalogStatements.ParseListing(cursor);
        List<string?[]> own = session.Database.Texts(
            "SELECT nullif(table_schema, 'main'), table_name FROM information_schema.tables "
                + $"WHERE lower(table_schema) = {SqlText.Literal(database ?? "main")} ORDER BY ALL"
        );
        IEnumerable<string?[]> listed = catalog.Tables(database).Select(table => new[] { table.Database, table.Table });
        TextRows rows = new(
            ["database", "name"],
            [.. own.Concat(listed).Where(row => matches(row[1]!)).DistinctBy(row => (row[0], row[1]))]
        );
        return () => session.Query(rows.Sql);
    }

    private void Create(FileTable table)
    {
        string query = views.Sources.OfFiles(table.Files);
        if (table.Name is [string database, _])
            session.Database.Execute($"CREATE SCHEMA IF NOT EXISTS {SqlText.Name(database)}");
        session.Database.Execute(
            $"CREATE {(table.Replaces ? "OR REPLACE " : "")}VIEW "
                + $"{(table.IfNotExists ? "IF NOT EXISTS " : "")}{table.QuotedName} AS {query}"
        );
    }

    /// <summary>
    /// Puts a view in the place of each <c>json.`path`</c> that stands where a table may, and quotes a database whose
    /// name is a reserved word.
    /// </summary>
    private List<SqlToken> WithFileViews(List<SqlToken> tokens)
    {
        Dictionary<(string Format, string Path), string> made = [];
        List<SqlToken> rewritten = [];
        List<bool> isAmongTables = [false];
        for (int i = 0; i < tokens.Count; i++)
        {
            SqlToken token = tokens[i];
            bool mayBeTable =
                i > 0
                && (
                    tokens[i - 1].Is(s_beforeTables)
                    || (isAmongTables[^1] && tokens[i - 1].Is(","))
                    || (tokens[i - 1].Is("(") && isAmongTables[^1])
                );
            if (
                mayBeTable
                && token.Is(s_formats)
                && i + 2 < tokens.Count
                && tokens[i + 1].Is(".")
                && tokens[i + 2].IsBackticked
            )
            {
                (string Format, string Path) files = (token.Text.ToLowerInvariant(), tokens[i + 2].Value);
                if (!made.TryGetValue(files, out string? view))
                {
                    made[files] = view = SqlText.Name($"{files.Format} {++_fileViews}");
                    session.Database.Execute(
                        $"CREATE VIEW {view} AS " + $"{views.Sources.OfFiles(FileRead.Of(files.Format, files.Path))}"
                    );
                }

                (token, i) = (token with { Text = view }, i + 2);
            }
            else if (tokens.ElementAtOrDefault(i + 1)?.Is(".") == true && IsReservedDatabase(token, mayBeTable))
            {
                token = token with { Text = SqlText.Name(token.Text) };
            }
            else if (token.Is("("))
            {
                isAmongTables.Add(mayBeTable);
            }
            else if (token.Is(")") && isAmongTables.Count > 1)
            {
                isAmongTables.RemoveAt(isAmongTables.Count - 1);
            }
            else if (token.Is("FROM") || token.Is(s_afterTables))
            {
                isAmongTables[^1] = token.Is("FROM");
            }

            rewritten.Add(token);
        }

        return rewritten;
    }

    private bool IsReservedDatabase(SqlToken token, bool mayBeTable) =>
        token.Is(DefaultDatabase.Name) || (mayBeTable && token.Is(ReservedWords));
}
