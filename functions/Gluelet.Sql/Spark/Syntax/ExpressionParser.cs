using Gluelet.Sql.Tokens;

namespace Gluelet.Sql.Spark.Syntax;

/// <summary>Reads expressions. Each operator becomes the function of its name.</summary>
internal sealed class ExpressionParser(TokenCursor cursor)
{
    /// <summary>From the loosest to the tightest.</summary>
    private static readonly string[][] s_ranks =
    [
        ["=", "==", "<>", "!=", "<", "<=", ">", ">=", "<=>"],
        ["|"],
        ["^"],
        ["&"],
        ["+", "-", "||"],
        ["*", "/", "%", "div"],
    ];

    /// <summary>
    /// Spark reserves no word, but these go on with the query rather than name what stands before them.
    /// </summary>
    private static readonly string[] s_continuations = """
        FROM WHERE GROUP HAVING WINDOW ORDER SORT CLUSTER DISTRIBUTE LIMIT OFFSET UNION INTERSECT EXCEPT MINUS QUALIFY
        JOIN INNER LEFT RIGHT FULL CROSS SEMI ANTI NATURAL ON USING LATERAL PIVOT UNPIVOT TABLESAMPLE FOR COLLATE
        """.Split((char[])[' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries);

    private readonly LiteralParser _literals = new(cursor);

    public static bool IsName(SqlToken token) => token.IsName && !SparkLexer.IsString(token);

    public bool IsAliasNext => IsName(cursor.Next) && !cursor.Next.Is(s_continuations);

    public Expression Item()
    {
        Expression operand = Expression();
        if (!cursor.Skip("AS"))
            return IsAliasNext ? new Aliased(operand, cursor.TakeName()) : operand;
        return new Aliased(operand, cursor.Next.Is("(") ? Names() : [cursor.TakeName()]);
    }

    public List<string> Names() => cursor.InBrackets(() => cursor.List(cursor.TakeName));

    public Expression Expression() => Connected("or", () => Connected("and", Negation));

    public SortKey SortKey()
    {
        Expression operand = Expression();
        bool descends = cursor.TakeAny("ASC", "DESC") is "desc";
        return new(operand, descends, cursor.Skip("NULLS", "FIRST") || (!cursor.Skip("NULLS", "LAST") && !descends));
    }

    /// <summary>An expression without <c>IN</c>, <c>AND</c> and their kin.</summary>
    public Expression Operand(int rank = 0) =>
        rank == s_ranks.Length ? Signed() : Chain(s_ranks[rank], () => Operand(rank + 1));

    private static Application Not(Expression operand) => new("not", operand);

    /// <summary>One call for the whole chain, since DuckDB limits the depth of an expression.</summary>
    private Expression Connected(string word, Func<Expression> operand)
    {
        List<Expression> operands = [operand()];
        while (cursor.Skip(word))
            operands.Add(operand());
        return operands is [Expression only] ? only : new Application(word, operands);
    }

    private Expression Chain(string[] operators, Func<Expression> operand)
    {
        Expression left = operand();
        while (cursor.TakeAny(operators) is string sign)
        {
            Expression right = operand();
            left = sign switch
            {
                "<>" or "!=" => Not(new Application("=", left, right)),
                "==" => new Application("=", left, right),
                "||" => new Application("concat", left, right),
                _ => new Application(sign, left, right),
            };
        }

        return left;
    }

    private Expression Negation()
    {
        cursor.RequireStack();
        if (cursor.TakeAny("NOT", "!") is not null)
            return Not(Negation());
        Expression operand = Operand();
        if (cursor.Skip("IS"))
            return Test(operand);
        bool isNegated = cursor.Skip("NOT");
        Func<Expression, Expression> signed = isNegated ? Not : predicate => predicate;
        return cursor.TakeAny("BETWEEN", "IN", "LIKE", "ILIKE", "RLIKE", "REGEXP") switch
        {
            null => isNegated ? throw cursor.Expected("BETWEEN, IN or LIKE") : operand,
            "between" => signed(Between(operand)),
            "in" => signed(cursor.InBrackets(() => In(operand))),
            string matcher => Match(matcher, operand, signed),
        };
    }

    private Application Test(Expression operand)
    {
        bool isNegated = cursor.Skip("NOT");
        Application test = cursor.TakeAny("NULL", "UNKNOWN", "TRUE", "FALSE") switch
        {
            "null" or "unknown" => new("isnull", operand),
            string truth => new("<=>", operand, Literal.Of(truth is "true")),
            null when cursor.Skip("DISTINCT", "FROM") => Not(new Application("<=>", operand, Operand())),
            null => throw cursor.Expected("NULL, TRUE, FALSE or DISTINCT FROM"),
        };
        return isNegated ? Not(test) : test;
    }

    private Application Between(Expression operand)
    {
        Expression low = Operand();
        cursor.Require("AND");
        return new("between", operand, low, Operand());
    }

    private Expression In(Expression operand) =>
        QueryParser.IsNext(cursor)
            ? new InSubquery(operand, new QueryParser(cursor).Query())
            : new Application("in", [operand, .. cursor.List(Expression)]);

    /// <param name="signed">Applies a <c>NOT</c>, which goes with each pattern.</param>
    private Expression Match(string matcher, Expression operand, Func<Expression, Expression> signed)
    {
        if (cursor.Ahead(1).Is("(") && cursor.TakeAny("ANY", "SOME", "ALL") is string quantifier)
        {
            List<Expression> patterns = cursor.InBrackets(() => cursor.List(Expression));
            return new Application(
                quantifier is "all" ? "and" : "or",
                patterns.ConvertAll(pattern => signed(new Application(matcher, operand, pattern)))
            );
        }

        List<Expression> arguments = [operand, Operand()];
        if (cursor.Skip("ESCAPE"))
            arguments.Add(Literal.Of(_literals.Text()));
        return signed(new Application(matcher, arguments));
    }

    private Expression Signed()
    {
        cursor.RequireStack();
        if (_literals.TryParse() is Expression constant)
            return Suffixed(constant);
        return cursor.TakeAny("-", "+", "~") switch
        {
            null => Suffixed(new PrimaryParser(cursor, this).Parse()),
            "-" => new Application("negative", Signed()),
            "+" => new Application("positive", Signed()),
            _ => new Application("~", Signed()),
        };
    }

    private Expression Suffixed(Expression operand)
    {
        while (cursor.TakeAny(".", "[", "::") is string sign)
        {
            operand = sign switch
            {
                "." when cursor.Skip("*") => Star(operand),
                "." => new Member(operand, cursor.TakeName()),
                "[" => new Application("[]", operand, Operand()),
                _ => new Cast(operand, _literals.Type()),
            };
            if (sign is "[")
                cursor.Require("]");
        }

        return operand;
    }

    /// <summary>What follows the sign.</summary>
    public Star Star(Expression? owner)
    {
        if (!cursor.Next.Is("EXCEPT") || !cursor.Ahead(1).Is("(") || cursor.Ahead(2).Is("SELECT"))
            return new(owner);
        cursor.Require("EXCEPT");
        return new(owner) { Edit = ColumnEdits.Without(Names(), mustExist: true) };
    }
}
