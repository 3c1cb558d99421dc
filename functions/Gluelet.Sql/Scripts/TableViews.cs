using Gluelet.Catalogs;
using Gluelet.Sql.Native;
using Gluelet.Sql.Tokens;

namespace Gluelet.Sql.Scripts;

/// <summary>
/// Runs DuckDB's SQL, and makes a view of the partitions that it needs of each catalog table that it names.
/// </summary>
/// <param name="catalogs">Where a table is looked for, in this order.</param>
internal sealed class TableViews(SqlSession session, IReadOnlyList<CatalogKind> catalogs)
{
    private readonly List<TableName> _narrowed = [];

    public SourceViews Sources { get; } = new(session);

    public IReadOnlyList<CatalogKind> Catalogs => catalogs;

    /// <summary>Call it when a table has changed in its catalog.</summary>
    public void Forget(TableName table) => _narrowed.Add(table);

    /// <summary>DuckDB says which table it lacks, so a column such as <c>o.id</c> costs no look in a catalog.</summary>
    public QueryRows Query(List<SqlToken> tokens)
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
                if (!dotted.Contains(missing) && Sources.TryFind(missing, catalogs) is null)
                    throw;
                (string query, bool isWhole) = Sources.OfTable(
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
