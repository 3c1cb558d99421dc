using Gluelet.Sql.Tokens;

namespace Gluelet.Sql.Spark.Syntax;

/// <summary>Reads what follows <c>FROM</c>.</summary>
internal sealed class FromParser(TokenCursor cursor)
{
    private readonly ExpressionParser _expressions = new(cursor);

    public Relation Parse()
    {
        Relation from = Table();
        while (Extended(from) is Relation longer)
            from = longer;
        return from;
    }

    public Relation Table()
    {
        cursor.RequireStack();
        if (cursor.Next.Is("LATERAL"))
            throw SparkParser.Unsupported("LATERAL without VIEW");
        Relation table =
            cursor.Next.Is("(") ? cursor.InBrackets(Enclosed)
            : cursor.Skip("VALUES") ? new InlineTable(cursor.List(Row))
            : cursor.Ahead(1).Is("(") ? TableFunction()
            : new NamedTable(cursor.TakeDottedName());
        if (cursor.TakeAny("TABLESAMPLE") is not null)
            throw SparkParser.Unsupported("TABLESAMPLE");
        return cursor.Skip("AS") || _expressions.IsAliasNext
            ? new AliasedTable(table, cursor.TakeName(), cursor.Next.Is("(") ? _expressions.Names() : [])
            : table;
    }

    /// <summary>Null at the end of the clause.</summary>
    private Relation? Extended(Relation from) =>
        cursor.Skip(",") ? new Join(from, Table(), JoinKind.Inner)
        : cursor.Skip("LATERAL", "VIEW") ? LateralView(from)
        : cursor.Skip("PIVOT") ? cursor.InBrackets(() => Pivot(from))
        : cursor.Skip("UNPIVOT") ? throw SparkParser.Unsupported("UNPIVOT")
        : cursor.Next.Is("JOIN", "INNER", "CROSS", "LEFT", "RIGHT", "FULL", "SEMI", "ANTI", "NATURAL") ? Join(from)
        : null;

    private Relation Enclosed()
    {
        int brackets = 0;
        while (cursor.Ahead(brackets).Is("("))
            brackets++;
        return cursor.Ahead(brackets).Is("SELECT", "WITH", "VALUES")
            ? new AliasedTable(new QueryParser(cursor).Query(), Name: null)
            : Parse();
    }

    private IReadOnlyList<Expression> Row() =>
        _expressions.Expression() is var row && row is Application { Function: "struct" } cells
            ? cells.Arguments
            : [row];

    private Relation TableFunction()
    {
        if (!cursor.Skip("range"))
            return new Select(From: null, Generator());
        return cursor.InBrackets(() => cursor.List(new LiteralParser(cursor).Integer)) switch
        {
            [long end] => new NumberRange(0, end, 1),
            [long start, long end] => new NumberRange(start, end, 1),
            List<long> numbers => new NumberRange(numbers[0], numbers[1], numbers[2]),
        };
    }

    private Application Generator() =>
        new PrimaryParser(cursor, _expressions).Parse() as Application
        ?? throw cursor.Expected("a function, such as explode");

    private Join Join(Relation left)
    {
        bool isNatural = cursor.Skip("NATURAL");
        string? side = cursor.TakeAny("INNER", "CROSS", "LEFT", "RIGHT", "FULL");
        JoinKind kind = ((side is null or "left" ? cursor.TakeAny("SEMI", "ANTI") : null) ?? side) switch
        {
            null or "cross" => JoinKind.Inner,
            string word => Enum.Parse<JoinKind>(word, ignoreCase: true),
        };
        cursor.Skip("OUTER");
        cursor.Require("JOIN");
        Join join = new(left, Table(), kind) { IsNatural = isNatural };
        return cursor.Skip("ON") ? join with { On = _expressions.Expression() }
            : cursor.Skip("USING") ? join with { Using = _expressions.Names() }
            : join;
    }

    private LateralView LateralView(Relation from)
    {
        bool isOuter = cursor.Skip("OUTER");
        Application generator = Generator();
        string? name = !cursor.Next.Is("AS") && _expressions.IsAliasNext ? cursor.TakeName() : null;
        List<string> columns = cursor.Skip("AS") || _expressions.IsAliasNext ? cursor.List(cursor.TakeName) : [];
        return new(from, generator, isOuter, name, columns);
    }

    private Pivot Pivot(Relation from)
    {
        List<Expression> aggregates = cursor.List(_expressions.Item);
        cursor.Require("FOR");
        Expression column = _expressions.Operand();
        cursor.Require("IN");
        return new(from, aggregates, column, cursor.InBrackets(() => cursor.List(_expressions.Item)));
    }
}
