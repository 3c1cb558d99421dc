using Gluelet.Sql.Spark.Syntax;
using Gluelet.Sql.Spark.Values;
using Gluelet.Types;

namespace Gluelet.Sql.Spark.Translation;

/// <summary>Groups by every column that the pivot does not name, and filters each aggregate by each value.</summary>
internal sealed class PivotTranslator(QueryTranslator queries, Pivot pivot)
{
    public Query Translate(Scope? outer)
    {
        From from = queries.TranslateFrom(pivot.From, outer);
        HashSet<string> named = new(StringComparer.OrdinalIgnoreCase);
        ExpressionTranslator expressions = new(queries, new(from.Columns)) { NoteName = name => named.Add(name) };
        Value column = expressions.Translate(pivot.Column);
        DataType[] types = [.. pivot.Aggregates.Select(cell => expressions.Translate(cell).Type)];
        bool areNumbers = types.All(type => type.IsNumber || type == DataType.Boolean);
        BoundColumn[] keys = [.. from.Columns.Where(key => !key.IsHidden && !named.Contains(key.Name))];

        List<BoundColumn> columns = [.. keys];
        foreach (Expression value in pivot.Values)
        {
            Value matches = expressions.Translate(new Application("<=>", column, new Cast(value, column.Type)));
            ExpressionTranslator filtered = expressions with { AggregateFilter = matches };
            foreach (Expression aggregate in pivot.Aggregates)
            {
                string name =
                    ExpressionNames.Of(value) + (pivot.Aggregates.Count > 1 ? $"_{ExpressionNames.Of(aggregate)}" : "");
                columns.Add(
                    new(name, filtered.Translate(areNumbers ? NullWithoutRows(aggregate) : SkippingNulls(aggregate)))
                );
            }
        }

        return Query.Selecting(
            columns,
            $" FROM {from.Sql}{Clauses.Of("GROUP BY", string.Join(", ", keys.Select(key => key.Value.Sql)))}"
        );
    }

    /// <summary>Where not all are numbers, Spark's <c>first</c> and <c>last</c> pass over nulls.</summary>
    private static Expression SkippingNulls(Expression cell) =>
        cell switch
        {
            Aliased aliased => SkippingNulls(aliased.Operand),
            Application { Function: "first" or "last" or "first_value" or "last_value" } pick => pick with
            {
                IgnoresNulls = true,
            },
            Application call => call with { Arguments = [.. call.Arguments.Select(SkippingNulls)] },
            _ => cell,
        };

    /// <summary>Even a count is, in Spark.</summary>
    private static Application NullWithoutRows(Expression aggregate) =>
        new(
            "if",
            new Application(">", new Application("count", Literal.Of(1)), Literal.Of(0)),
            aggregate,
            Literal.Null
        );
}
