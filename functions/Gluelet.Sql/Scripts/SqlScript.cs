using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Jobs.Definition;
using Gluelet.Sql.Native;

namespace Gluelet.Sql.Scripts;

/// <summary>Runs a user's statements in turn, with Spark's ways to name files and tables.</summary>
/// <param name="catalogs">Where a table is looked for, in this order.</param>
internal sealed class SqlScript(SqlSession session, IReadOnlyList<CatalogKind> catalogs)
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

    private readonly SourceViews _sources = new(session);
    private readonly List<TableName> _narrowed = [];
    private int _fileViews;

    private string[] ReservedWords =>
        field ??= [
            .. session
                .Database.Texts(
                    "SELECT keyword_name FROM duckdb_keywords() WHERE keyword_category IN ('reserved', 'type_function')"
                )
                .Select(row => row[0]!),
        ];

    /// <param name="show">Gets the result of each statement that has one.</param>
    /// <exception cref="InvalidJobException">A statement is wrong.</exception>
    public void Run(string script, Action<QueryRows> show)
    {
        List<List<SqlToken>> statements = SqlToken.Statements(script);
        if (statements.Count == 0)
            throw new InvalidJobException("the query holds no statement");
        try
        {
            DefaultDatabase.Use(session.Database);
            foreach (List<SqlToken> statement in statements)
            {
                if (FileTable.Parse(statement) is FileTable table)
                {
                    Create(table);
                    continue;
                }

                using QueryRows rows = Query(WithFileViews(statement));
                if (rows.HasRows)
                    show(rows);
            }
        }
        catch (SqlException failure)
        {
            // DuckDB would suggest one of its own system tables.
            if (
                failure.FirstLine.StartsWith("Catalog Error: Table with name", StringComparison.Ordinal)
                && !failure.FirstLine.Contains(" schema ", StringComparison.Ordinal)
            )
                throw new InvalidJobException(
                    $"{failure.FirstLine} Name a table as database.table, and files as parquet.`path` or json.`path`",
                    failure
                );
            string message = _sources.WithRealPaths(failure.Message);
            throw failure.IsShortage
                ? new GlueletException(
                    $"{failure.FirstLine}. Allow more with --memory MB, or set TMPDIR to a disk with room",
                    failure
                )
            : message.Split('\n')[0] != failure.FirstLine ? new GlueletException(message.Split('\n')[0], failure)
            : new InvalidJobException(message, failure);
        }
    }

    private void Create(FileTable table)
    {
        string query = _sources.OfFiles(table.Format, table.Options);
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
        Dictionary<(string Format, string Path), string> views = [];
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
                if (!views.TryGetValue(files, out string? view))
                {
                    views[files] = view = SqlText.Name($"{files.Format} {++_fileViews}");
                    session.Database.Execute(
                        $"CREATE VIEW {view} AS "
                            + $"{_sources.OfFiles(files.Format, new JsonObject { ["path"] = files.Path })}"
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

    /// <summary>DuckDB says which table it lacks, so a column such as <c>o.id</c> costs no look in a catalog.</summary>
    private QueryRows Query(List<SqlToken> tokens)
    {
        foreach (TableName table in _narrowed)
            session.Database.Execute($"DROP VIEW IF EXISTS {SqlText.Name(table.Database)}.{SqlText.Name(table.Table)}");
        _narrowed.Clear();
        List<TableName> dotted = [.. PartitionFilter.DottedNames(tokens)];
        List<TableName> untried = [.. dotted.Union(DefaultDatabase.BareNames(tokens))];
        while (true)
        {
            try
            {
                return session.Query(SqlToken.Join(tokens));
            }
            catch (SqlException failure) when (untried.Find(name => Lacks(failure, name)) is TableName missing)
            {
                untried.Remove(missing);
                if (!dotted.Contains(missing) && !_sources.HasTable(missing, catalogs))
                    throw;
                (string query, bool isWhole) = _sources.OfTable(
                    missing,
                    catalogs,
                    new PartitionFilter(session.Database, tokens, missing)
                );
                string database = SqlText.Name(missing.Database);
                session.Database.Execute(
                    $"CREATE SCHEMA IF NOT EXISTS {database}; "
                        + $"CREATE VIEW {database}.{SqlText.Name(missing.Table)} AS {query}"
                );

                if (!isWhole)
                    _narrowed.Add(missing);
            }
        }
    }

    /// <summary>A CTE that is named as the table it reads looks circular while that table is missing.</summary>
    private bool Lacks(SqlException failure, TableName name) =>
        failure.FirstLine.StartsWith(
            $"Catalog Error: Table with name \"{name}\" does not exist",
            StringComparison.OrdinalIgnoreCase
        )
        || (
            name.Database == DefaultDatabase.Name
            && failure.FirstLine.StartsWith(
                $"Binder Error: Circular reference to CTE \"{name.Table}\"",
                StringComparison.OrdinalIgnoreCase
            )
        )
        || (
            failure.FirstLine.StartsWith(
                $"Catalog Error: Table with name {name.Table} does not exist",
                StringComparison.OrdinalIgnoreCase
            ) && HasSchemaWithout(name)
        );

    /// <summary>Where DuckDB knows the schema, its message names only the table.</summary>
    private bool HasSchemaWithout(TableName name) =>
        session
            .Database.Texts(
                $"""
                SELECT 1 FROM information_schema.schemata WHERE lower(schema_name) = {SqlText.Literal(
                    name.Database
                )} AND NOT EXISTS
                    (FROM information_schema.tables WHERE lower(table_schema) = {SqlText.Literal(
                    name.Database
                )} AND lower(table_name) = {SqlText.Literal(name.Table)})
                """
            )
            .Count > 0;
}
