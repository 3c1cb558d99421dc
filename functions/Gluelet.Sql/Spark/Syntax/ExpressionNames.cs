namespace Gluelet.Sql.Spark.Syntax;

/// <summary>
/// The name of a column that has no alias. For the usual forms it is Spark's, such as <c>count(1)</c>.
/// </summary>
internal static class ExpressionNames
{
    public static string Of(Expression item) =>
        item switch
        {
            Aliased aliased => aliased.Names[0],
            Member member => member.Field,
            Cast { Operand: Name or Member or Cast } cast => Of(cast.Operand),
            _ => Spell(item),
        };

    private static string Spell(Expression expression) =>
        expression switch
        {
            Name name => name.Text,
            Member member => $"{Spell(member.Owner)}.{member.Field}",
            Literal literal => literal.Text ?? "NULL",
            TimeLiteral time => $"{time.Type.ToString().ToUpperInvariant()} '{time.Text}'",
            Aliased aliased => Spell(aliased.Operand),
            Cast cast => $"CAST({Spell(cast.Operand)} AS {cast.Type.ToString().ToUpperInvariant()})",
            Application { Function: "[]", Arguments: [var owner, var index] } => $"{Spell(owner)}[{Spell(index)}]",
            Application { Function: [< 'a' or '|', ..] or "and" or "or", Arguments: [var left, var right] } sign =>
                $"({Spell(left)} {sign.Function.ToUpperInvariant()} {Spell(right)})",
            Application call =>
                $"{call.Function}({(call.IsDistinct ? "DISTINCT " : "")}{string.Join(", ", call.Arguments.Select(Spell))})",
            _ => expression.GetType().Name.ToLowerInvariant(),
        };
}
