using Gluelet.Sql.Spark.Syntax;

namespace Gluelet;

/// <summary>The groups of <see cref="DataFrame.GroupBy"/>.</summary>
public sealed class RelationalGroupedDataset
{
    private readonly DataFrame _frame;
    private readonly Expression[] _keys;

    internal RelationalGroupedDataset(DataFrame frame, Expression[] keys) => (_frame, _keys) = (frame, keys);

    /// <summary>
    /// A row for each group: its keys, and then these aggregates, such as <c>sum(total) AS revenue</c>.
    /// </summary>
    public DataFrame Agg(params string[] expressions) =>
        _frame.Then(
            new Select(_frame.Rows, [.. _keys, .. expressions.Select(SparkParser.Item)])
            {
                Grouping = new("", [.. _keys.Select((_, i) => new[] { Literal.Of(i + 1) })]),
            }
        );

    /// <summary>Each group's keys, and the number of its rows in the column <c>count</c>.</summary>
    public DataFrame Count() => Agg("count(1) AS count");
}
