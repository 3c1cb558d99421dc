namespace Gluelet.Sql.Spark.Syntax;

internal static class ExpressionWalk
{
    /// <summary>Every call in an expression, but for those in its subqueries.</summary>
    public static IEnumerable<Application> Calls(this Expression root)
    {
        Stack<Expression> open = new([root]);
        while (open.TryPop(out Expression? expression))
        {
            if (expression is Application call)
                yield return call;
            foreach (Expression part in PartsOf(expression))
                open.Push(part);
        }
    }

    private static IReadOnlyList<Expression> PartsOf(Expression expression) =>
        expression switch
        {
            Application call => call.Arguments,
            Member member => [member.Owner],
            Cast cast => [cast.Operand],
            Aliased aliased => [aliased.Operand],
            Lambda lambda => [lambda.Body],
            InSubquery search => [search.Operand],
            _ => [],
        };
}
