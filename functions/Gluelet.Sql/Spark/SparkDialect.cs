using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Jobs.Maintenance;
using Gluelet.Sql.Native;
using Gluelet.Sql.Scripts;
using Gluelet.Sql.Spark.Syntax;
using Gluelet.Sql.Spark.Translation;
using Gluelet.Sql.Tokens;
using Gluelet.Types;

namespace Gluelet.Sql.Spark;

/// <summary>Spark's statements: queries, temporary views, and those about the catalog. Every call blocks.</summary>
internal sealed class SparkDialect(SparkQueries queries, TemporaryViews views) : IDialect
{
    private readonly CatalogStatements _catalog = new(queries.Session, queries.Tables);

    public static bool IsQuery(IReadOnlyList<SqlToken> statement) =>
        statement[0].Is("SELECT", "WITH", "VALUES", "TABLE", "(");

    public List<List<SqlToken>> Split(string script) => SparkLexer.Statements(script);

    public Func<QueryRows>? Prepare(List<SqlToken> statement)
    {
        string? sql = Run(statement) is Relation result ? queries.Translate(result).NamedSql : null;
        return sql is null ? null : () => queries.Run(sql);
    }

    /// <summary>Carries out a command, and gives the query for the statement's result, if it has one.</summary>
    public Relation? Run(List<SqlToken> statement)
    {
        TokenCursor cursor = new(statement, SparkParser.Subject);
        if (IsQuery(statement))
            return WholeQuery(cursor);
        if (cursor.TakeAny("DESCRIBE", "DESC") is not null)
            return Describe(cursor);
        if (cursor.Skip("SHOW", "TABLES"))
            return ShowTables(cursor);
        if (cursor.Skip("SHOW", "DATABASES") || cursor.Skip("SHOW", "SCHEMAS"))
            return ShowDatabases(cursor);
        if (_catalog.TryRun(cursor, out TextRows? result))
            return result is null ? null : RelationOf(result);

        if (FileTable.Parse(statement) is FileTable table)
            Create(table);
        else if (!cursor.Ahead(1).Is("DATABASE", "SCHEMA", "FUNCTION") && cursor.Skip("CREATE"))
            CreateView(cursor);
        else if (cursor.Skip("DROP") && cursor.TakeAny("TABLE", "VIEW") is string kind)
            Drop(cursor, isView: kind is "view");
        else
            throw Unsupported(statement);
        return null;
    }

    private static InvalidJobException Unsupported(List<SqlToken> statement)
    {
        string start = Printable.Excerpt(string.Join(' ', statement.Take(2).Select(token => token.Text)));
        string advice = statement[0].Is("INSERT", "MERGE")
            ? ". To save a result, use --output or DataFrame.Write()"
            : "";
        return new($"{SparkParser.Subject}: the statement '{start}' is not supported{advice}");
    }

    private static string Spell(DataType type) =>
        type switch
        {
            ArrayType array => $"array<{Spell(array.Element)}>",
            MapType map => $"map<{Spell(map.Key)},{Spell(map.Value)}>",
            StructType row =>
                $"struct<{string.Join(',', row.Fields.Select(field => $"{field.Name}:{Spell(field.Type)}"))}>",
            _ => type.IsUntyped ? "void" : $"{type}",
        };

    private static Scan RelationOf(TextRows rows) =>
        new($"({rows.Sql})", new([.. rows.Columns.Select(name => new Field(name, DataType.String))]));

    private AmongViews WholeQuery(TokenCursor cursor)
    {
        Relation query = new QueryParser(cursor).Query();
        cursor.RequireEnd();
        return new(query, views.Now);
    }

    private Scan Describe(TokenCursor cursor)
    {
        bool isQuery = cursor.Skip("QUERY") || QueryParser.IsNext(cursor);
        cursor.Skip("TABLE");
        Relation subject = isQuery
            ? WholeQuery(cursor)
            : new AmongViews(new NamedTable(cursor.TakeDottedName()), views.Now);
        cursor.RequireEnd();
        IEnumerable<Field> fields = queries.Translate(subject).Schema.Fields;
        return RelationOf(
            new(
                ["col_name", "data_type", "comment"],
                [.. fields.Select(field => new[] { field.Name, Spell(field.Type), null })]
            )
        );
    }

    private Select ShowTables(TokenCursor cursor)
    {
        (string? database, Func<string, bool> matches) = CatalogStatements.ParseListing(cursor);
        IEnumerable<string[]> stored = _catalog
            .Tables(database ?? DefaultDatabase.Name)
            .Select(table => new[] { table.Database, table.Table });
        IEnumerable<string[]> temporary = views
            .Now.Keys.Select(name => name.ToLowerInvariant())
            .Order()
            .Select(name => new[] { "", name });
        TextRows rows = new(["namespace", "tableName"], [.. stored.Concat(temporary).Where(row => matches(row[1]))]);
        return new(RelationOf(rows), new Star(), SparkParser.Item("namespace = '' AS isTemporary"));
    }

    /// <summary>Those that have a table.</summary>
    private Scan ShowDatabases(TokenCursor cursor)
    {
        Func<string, bool> matches = CatalogStatements.ParseListing(cursor).Matches;
        IEnumerable<string> names = _catalog
            .Tables(database: null)
            .Select(table => table.Database)
            .Append(DefaultDatabase.Name);
        return RelationOf(
            new(["namespace"], [.. names.Distinct().Where(matches).Order().Select(name => new[] { name })])
        );
    }

    private void Create(FileTable table)
    {
        if (table is { IsTemporary: true, Name: [string view] })
        {
            Define(view, new FileRelation(table.Files), table.Replaces);
            return;
        }

        if (table.IsTemporary || table.Replaces || table.Files.IsDatabase)
            throw SparkParser.Unsupported(
                "this form of CREATE ... USING, unlike CREATE OR REPLACE TEMPORARY VIEW name USING,"
            );
        TableName name = CatalogStatements.NameOf(table.Name);
        if (table.IfNotExists && queries.Tables.Sources.TryFind(name, queries.Tables.Catalogs) is not null)
            return;
        JsonObject options = table.Files.Options;
        options.Remove("path", out JsonNode? path);
        if (table.Keys.Count > 0)
            options["partitionKeys"] = table.Keys.ToJsonArray();
        SqlSession session = queries.Session;
        CrawlResult made = Crawler
            .CreateTableAsync(name, $"{path}", table.Files.Format, options, session.Environment, session.Cancel)
            .GetAwaiter()
            .GetResult();
        session.Warnings.AddRange(made.Warnings);
    }

    private void CreateView(TokenCursor cursor)
    {
        bool replaces = cursor.Skip("OR", "REPLACE");
        if (cursor.TakeAny("TEMPORARY", "TEMP") is null || !cursor.Skip("VIEW"))
            throw cursor.Expected(
                "TEMPORARY VIEW name AS, or TABLE name USING. To save a result, use --output or DataFrame.Write()"
            );
        string name = cursor.TakeName();
        List<string> columns = cursor.Next.Is("(") ? new ExpressionParser(cursor).Names() : [];
        cursor.Require("AS");

        // As in Spark, it reads whatever the names of other views mean when it is used.
        Define(name, new AliasedTable(WholeQuery(cursor).Query, name, columns), replaces);
    }

    private void Define(string name, Relation definition, bool replaces)
    {
        LateRelation itself = new(_ =>
            throw new TranslationException($"the view {Printable.Excerpt(name)} would read itself")
        );
        queries.Translate(
            new AmongViews(definition, views.Now.ContainsKey(name) ? views.Now.SetItem(name, itself) : views.Now)
        );
        views.Create(name, definition, replaces);
    }

    private void Drop(TokenCursor cursor, bool isView)
    {
        bool ifExists = cursor.Skip("IF", "EXISTS");
        List<string> name = cursor.TakeDottedName();
        cursor.RequireEnd();
        if (name is [string view] && views.TryDrop(view))
            return;
        if (!isView)
            _catalog.Drop(CatalogStatements.NameOf(name), ifExists);
        else if (!ifExists)
            throw cursor.Wrong($"there is no temporary view named {Printable.Excerpt(string.Join('.', name))}");
    }
}
