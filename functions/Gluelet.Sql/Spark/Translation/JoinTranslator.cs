using Gluelet.Sql.Spark.Syntax;
using Gluelet.Sql.Spark.Values;

namespace Gluelet.Sql.Spark.Translation;

internal sealed class JoinTranslator(QueryTranslator queries, Join join, Scope? outer)
{
    public From Translate()
    {
        From left = queries.TranslateFrom(join.Left, outer);
        From right = queries.TranslateFrom(join.Right, outer);
        ExpressionTranslator expressions = new(queries, new([.. left.Columns, .. right.Columns], outer));
        IEnumerable<string> shared = join.IsNatural
            ? VisibleNames(left).Intersect(VisibleNames(right), StringComparer.OrdinalIgnoreCase)
            : join.Using;
        (BoundColumn Left, BoundColumn Right)[] keys =
        [
            .. shared.Select(name => (KeyOf(left, name), KeyOf(right, name))),
        ];
        Expression condition = keys.Aggregate(join.On ?? Literal.Of(true), (all, key) =>
            new Application("and", all, new Application("=", key.Left.Value, key.Right.Value))
        );

        // The keys of USING come first, and once.
        BoundColumn[] kept = join.Kind is JoinKind.Semi or JoinKind.Anti
            ? [.. left.Columns]
            : [.. left.Columns, .. right.Columns];
        IEnumerable<BoundColumn> merged = keys.Select(key => new BoundColumn(
            key.Left.Name,
            Merged(key.Left.Value, key.Right.Value, expressions)
        ));
        IEnumerable<BoundColumn> others = kept.Select(column =>
            keys.Any(key => key.Left == column || key.Right == column) ? column with { IsHidden = true } : column
        );
        return new(
            $"({left.Sql} {join.Kind} JOIN {right.Sql} ON {expressions.Condition(condition).Sql})",
            [.. merged, .. others.OrderBy(column => !column.IsHidden)]
        );
    }

    private static IEnumerable<string> VisibleNames(From side) =>
        side.Columns.Where(column => !column.IsHidden).Select(column => column.Name);

    private static BoundColumn KeyOf(From side, string name) =>
        new Scope(side.Columns).Find([name]) is Value key
            ? side.Columns.First(column => column.Value == key && column.IsNamed(name))
            : throw TranslationException.Unknown(name, VisibleNames(side));

    private Value Merged(Value left, Value right, ExpressionTranslator expressions) =>
        join.Kind switch
        {
            JoinKind.Right => right,
            JoinKind.Full => expressions.Translate(new Application("coalesce", left, right)),
            _ => left,
        };
}
