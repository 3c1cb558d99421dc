using Gluelet.Catalogs;
using Gluelet.Sql.Native;
using Gluelet.Sql.Spark;
using Gluelet.Sql.Tokens;
using Gluelet.Transforms;

namespace Gluelet.Sql.Scripts;

/// <summary>Runs a user's statements in turn.</summary>
/// <param name="catalogs">Where a table is looked for, in this order.</param>
internal sealed class SqlScript(SqlSession session, IReadOnlyList<CatalogKind> catalogs)
{
    private readonly TableViews _views = new(session, catalogs);

    public SqlDialect Dialect { get; init; }

    /// <summary>Gets the last statement's result, in place of its being shown.</summary>
    public Action<QuerySource>? Save { get; init; }

    /// <param name="show">Gets the result of each statement that has one.</param>
    /// <exception cref="InvalidJobException">A statement is wrong.</exception>
    public void Run(string script, Action<QueryRows> show)
    {
        IDialect dialect =
            Dialect is SqlDialect.Spark
                ? new SparkDialect(new(session, _views), new())
                : new DuckDbDialect(session, _views);
        List<List<SqlToken>> statements = dialect.Split(script);
        if (statements.Count == 0)
            throw new InvalidJobException("the query holds no statement");
        try
        {
            DefaultDatabase.Use(session.Database);
            foreach (List<SqlToken> statement in Save is null ? statements : statements[..^1])
            {
                using QueryRows? rows = dialect.Prepare(statement)?.Invoke();
                if (rows is { HasRows: true })
                    show(rows);
            }

            Save?.Invoke(new(session, dialect.Prepare(statements[^1]) ?? throw QuerySource.NoQuery));
        }
        catch (GlueletException failure)
            when (QueryFaults.Explain(failure, _views.Sources, Dialect) is GlueletException explained)
        {
            throw explained;
        }
    }
}
