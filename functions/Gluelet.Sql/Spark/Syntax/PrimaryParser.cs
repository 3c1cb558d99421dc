using Gluelet.Sql.Tokens;

namespace Gluelet.Sql.Spark.Syntax;

/// <summary>Reads what stands between operators: a name, a call, a <c>CASE</c> or something in brackets.</summary>
internal sealed class PrimaryParser(TokenCursor cursor, ExpressionParser expressions)
{
    public Expression Parse()
    {
        if (cursor.Skip("*"))
            return expressions.Star(owner: null);
        if (cursor.Next.Is("("))
            return cursor.InBrackets(Enclosed);
        if (cursor.Next.Is("CASE") && !cursor.Ahead(1).Is(",", ")", "", "FROM", "AS", "."))
            return Case();
        string name = ExpressionParser.IsName(cursor.Next) ? cursor.TakeName() : throw cursor.Expected("an expression");
        if (!cursor.Next.Is("("))
            return new Name(name);
        Expression call = cursor.InBrackets(() => Call(name.ToLowerInvariant()));
        return call is Application function ? WithClauses(function) : call;
    }

    public Window Window()
    {
        if (!cursor.Skip("("))
            return new([], [], Name: cursor.TakeName());
        Window window = new(
            cursor.Skip("PARTITION", "BY") ? cursor.List(expressions.Expression) : [],
            cursor.Skip("ORDER", "BY") ? cursor.List(expressions.SortKey) : [],
            cursor.TakeAny("ROWS", "RANGE") is string unit ? Frame(unit) : ""
        );
        cursor.Require(")");
        return window;
    }

    private Expression Enclosed() =>
        QueryParser.IsNext(cursor) ? new ScalarSubquery(new QueryParser(cursor).Query())
        : cursor.List(expressions.Item) is var items && items is [Expression only and not Aliased] ? only
        : new Application("struct", items);

    private Application Case()
    {
        cursor.Require("CASE");
        Expression? subject = cursor.Next.Is("WHEN") ? null : expressions.Expression();
        List<Expression> branches = [];
        do
        {
            cursor.Require("WHEN");
            Expression condition = expressions.Expression();
            cursor.Require("THEN");
            branches.Add(subject is null ? condition : new Application("=", subject, condition));
            branches.Add(expressions.Expression());
        } while (cursor.Next.Is("WHEN"));
        branches.Add(cursor.Skip("ELSE") ? expressions.Expression() : Literal.Null);
        cursor.Require("END");
        return new("case", branches);
    }

    /// <summary>What stands between a function's brackets.</summary>
    private Expression Call(string name)
    {
        switch (name)
        {
            case "cast" or "try_cast":
                Expression operand = expressions.Expression();
                cursor.Require("AS");
                return new Cast(operand, new LiteralParser(cursor).Type(), IsTry: name is "try_cast");
            case "exists" when QueryParser.IsNext(cursor):
                return new Exists(new QueryParser(cursor).Query());
            case "extract":
                Literal field = Literal.Of(cursor.TakeValue("a field, such as YEAR"));
                cursor.Require("FROM");
                return new Application("date_part", field, expressions.Operand());
            case "trim" when cursor.Next.Is("FROM", "BOTH", "LEADING", "TRAILING") || cursor.Ahead(1).Is("FROM"):
                return Trim();
            case "count" when cursor.Next.Is("*") && cursor.Ahead(1).Is(")"):
                cursor.Take();
                return new Application(name, Literal.Of(1));
            case "timestampadd"
            or "timestampdiff"
            or "dateadd"
            or "date_add"
            or "datediff"
            or "date_diff"
            or "timediff":
                return WithUnit(WithArguments(name));
            case "struct":
                return new Application(name, cursor.List(expressions.Item));
            default:
                return cursor.Next.Is(")") ? new Application(name) : WithArguments(name);
        }
    }

    private static Application WithUnit(Application call) =>
        call.Arguments is [Name unit, Expression first, Expression second]
            ? new(
                call.Function.EndsWith("add", StringComparison.Ordinal) ? "timestampadd" : "timestampdiff",
                Literal.Of(unit.Text),
                first,
                second
            )
            : call;

    private Application WithArguments(string name)
    {
        bool isDistinct = !cursor.Ahead(1).Is(",", ")") && cursor.TakeAny("DISTINCT", "ALL") is "distinct";
        List<Expression> arguments = cursor.List<Expression>(
            name is "position" ? () => expressions.Operand() : Argument
        );
        foreach (
            string word in name switch
            {
                "position" => ["IN"],
                "substr" or "substring" => ["FROM", "FOR"],
                _ => (string[])[],
            }
        )
        {
            if (cursor.Skip(word))
                arguments.Add(expressions.Operand());
        }

        return new(name, arguments) { IsDistinct = isDistinct, IgnoresNulls = cursor.Skip("IGNORE", "NULLS") };
    }

    private Expression Argument()
    {
        int arrow = 1;
        while (cursor.Next.Is("(") && cursor.Ahead(arrow).IsName && cursor.Ahead(arrow + 1).Is(",", ")"))
            arrow += 2;
        if (!cursor.Ahead(arrow).Is("->"))
            return expressions.Expression();
        List<string> parameters = cursor.Next.Is("(") ? expressions.Names() : [cursor.TakeName()];
        cursor.Require("->");
        return new Lambda(parameters, expressions.Expression());
    }

    private Application Trim()
    {
        string function = cursor.TakeAny("BOTH", "LEADING", "TRAILING") switch
        {
            "leading" => "ltrim",
            "trailing" => "rtrim",
            _ => "trim",
        };
        Expression characters = cursor.Next.Is("FROM") ? Literal.Of(" ") : expressions.Operand();
        cursor.Require("FROM");
        return new(function, characters, expressions.Operand());
    }

    private Application WithClauses(Application call)
    {
        if (cursor.Skip("WITHIN", "GROUP"))
            throw SparkParser.Unsupported("WITHIN GROUP");
        if (cursor.Skip("FILTER", "(", "WHERE"))
        {
            call = call with { Filter = expressions.Expression() };
            cursor.Require(")");
        }

        if (!cursor.Skip("RESPECT", "NULLS") && cursor.Skip("IGNORE", "NULLS"))
            call = call with { IgnoresNulls = true };
        return cursor.Skip("OVER") ? call with { Over = Window() } : call;
    }

    private string Frame(string unit)
    {
        if (!cursor.Skip("BETWEEN"))
            return $"{unit} {Bound()}";
        string start = Bound();
        cursor.Require("AND");
        return $"{unit} between {start} and {Bound()}";
    }

    private string Bound()
    {
        if (cursor.Skip("CURRENT", "ROW"))
            return "current row";
        string distance = cursor.TakeAny("UNBOUNDED") ?? $"{new LiteralParser(cursor).Integer()}";
        string side = cursor.TakeAny("PRECEDING", "FOLLOWING") ?? throw cursor.Expected("PRECEDING or FOLLOWING");
        return $"{distance} {side}";
    }
}
