using Gluelet.Sql.Tokens;

namespace Gluelet.Sql.Spark.Syntax;

/// <summary>Reads a query, down to the clauses of its <c>SELECT</c>s.</summary>
internal sealed class QueryParser(TokenCursor cursor)
{
    private readonly ExpressionParser _expressions = new(cursor);
    private readonly LiteralParser _literals = new(cursor);

    public static bool IsNext(TokenCursor cursor) => cursor.Next.Is("SELECT", "WITH", "VALUES");

    public Relation Query()
    {
        cursor.RequireStack();
        if (!cursor.Skip("WITH"))
            return Ordered();
        if (cursor.Next.Is("RECURSIVE") && !cursor.Ahead(1).Is("AS", "("))
            throw SparkParser.Unsupported("WITH RECURSIVE");
        List<AliasedTable> definitions = cursor.List(Definition);
        definitions.Reverse();
        return definitions.Aggregate(Ordered(), (query, definition) => new With(definition.Name!, definition, query));
    }

    private AliasedTable Definition()
    {
        string name = cursor.TakeName();
        List<string> columns = cursor.Next.Is("(") && !cursor.Ahead(1).Is("SELECT") ? _expressions.Names() : [];
        cursor.Skip("AS");
        return new(cursor.InBrackets(Query), name, columns);
    }

    private Relation Ordered()
    {
        bool startsPlain = cursor.Next.Is("SELECT");
        Relation query = Combined(["UNION", "EXCEPT", "MINUS"], () => Combined(["INTERSECT"], Term));
        if (cursor.Ahead(2).Is("ALL") && cursor.Next.Is("ORDER"))
            throw SparkParser.Unsupported("ORDER BY ALL");
        if (cursor.TakeAny("SORT", "DISTRIBUTE", "CLUSTER") is string clause)
            throw SparkParser.Unsupported($"{clause.ToUpperInvariant()} BY");
        if (!cursor.Next.Is("ORDER", "LIMIT", "OFFSET"))
            return query;
        return (startsPlain && query is Select plain ? plain : Select.AllOf(query)) with
        {
            Order = cursor.Skip("ORDER", "BY") ? cursor.List(_expressions.SortKey) : [],
            Limit = cursor.Skip("LIMIT") && !cursor.Skip("ALL") ? _literals.Integer() : null,
            Offset = cursor.Skip("OFFSET") ? _literals.Integer() : 0,
        };
    }

    private Relation Combined(string[] operators, Func<Relation> term)
    {
        Relation left = term();
        while (cursor.TakeAny(operators) is string word)
        {
            bool keepsCopies = cursor.TakeAny("ALL", "DISTINCT") is "all";
            left = new SetOperation(word is "minus" ? "except" : word, left, term(), keepsCopies);
        }

        return left;
    }

    private Relation Term() =>
        cursor.Next.Is("(") ? cursor.InBrackets(Query)
        : cursor.Next.Is("VALUES") || cursor.Skip("TABLE") ? Select.AllOf(new FromParser(cursor).Table())
        : cursor.Skip("SELECT") ? Selection()
        : throw cursor.Expected("SELECT");

    private Select Selection()
    {
        bool isDistinct = !cursor.Ahead(1).Is(",", "FROM") && cursor.TakeAny("DISTINCT", "ALL") is "distinct";
        List<Expression> items = cursor.List(_expressions.Item);
        return new(cursor.Skip("FROM") ? new FromParser(cursor).Parse() : null, items)
        {
            IsDistinct = isDistinct,
            Where = cursor.Skip("WHERE") ? _expressions.Expression() : null,
            Grouping = cursor.Skip("GROUP", "BY") ? Grouping() : null,
            Having = cursor.Skip("HAVING") ? _expressions.Expression() : null,
            Windows = Windows(),
        };
    }

    private Grouping Grouping()
    {
        if (cursor.Skip("ALL"))
            return new("all", []);
        string? form =
            cursor.Skip("GROUPING", "SETS") ? "grouping sets"
            : cursor.Ahead(1).Is("(") ? cursor.TakeAny("ROLLUP", "CUBE")
            : null;
        if (form is not null)
            return new(form, cursor.InBrackets(() => cursor.List(GroupingSet)));
        List<IReadOnlyList<Expression>> keys = cursor.List<IReadOnlyList<Expression>>(() =>
            cursor.Next.Is("ROLLUP", "CUBE") && cursor.Ahead(1).Is("(")
                ? throw SparkParser.Unsupported("ROLLUP or CUBE beside other keys")
                : [_expressions.Expression()]
        );
        return new(
            cursor.Skip("WITH", "ROLLUP") ? "rollup"
                : cursor.Skip("WITH", "CUBE") ? "cube"
                : "",
            keys
        );
    }

    private IReadOnlyList<Expression> GroupingSet() =>
        cursor.Skip("(", ")") ? []
        : cursor.Next.Is("(") ? cursor.InBrackets(() => cursor.List(_expressions.Expression))
        : [_expressions.Expression()];

    private Dictionary<string, Window> Windows()
    {
        Dictionary<string, Window> windows = new(StringComparer.OrdinalIgnoreCase);
        while (cursor.Skip(windows.Count == 0 ? "WINDOW" : ","))
        {
            string name = cursor.TakeName();
            cursor.Require("AS");
            windows[name] = new PrimaryParser(cursor, _expressions).Window();
        }

        return windows;
    }
}
