using Gluelet.Sql.Spark.Syntax;
using Gluelet.Sql.Spark.Values;

namespace Gluelet.Sql.Spark.Translation;

/// <summary>
/// Translates one <c>SELECT</c>. Its clauses differ in whether a name means an input or an item first.
/// </summary>
internal sealed class SelectTranslator(QueryTranslator queries, Select select, Scope? outer)
{
    private readonly List<BoundColumn> _items = [];
    private readonly List<Value> _keys = [];

    public Query Translate()
    {
        bool generates = select.Items.Any(GeneratorTranslator.IsGenerator);
        if (generates && (select.IsDistinct || select.Order.Count > 0 || select.Limit is not null || select.Offset > 0))
            return queries.Translate(
                Select.AllOf(select with { IsDistinct = false, Order = [], Limit = null, Offset = 0 }) with
                {
                    IsDistinct = select.IsDistinct,
                    Order = select.Order,
                    Limit = select.Limit,
                    Offset = select.Offset,
                },
                outer
            );

        From? from = select.From is null ? null : queries.TranslateFrom(select.From, outer, select.Where);
        ExpressionTranslator input = new(queries, new(from?.Columns ?? [], outer)) { Windows = select.Windows };
        Expression[] items = [.. select.Items.SelectMany(input.Expand)];
        foreach (Expression item in items)
            _items.Add(Item(item, InputFirst(input)));
        Query query = Query.Selecting(
            _items,
            Clauses.Of("FROM", from?.Sql)
                + Clauses.Of("WHERE", select.Where is null ? null : input.Condition(select.Where).Sql)
                + Clauses.Of("GROUP BY", select.Grouping is null ? null : Grouping(select.Grouping, InputFirst(input)))
                + Clauses.Of("HAVING", select.Having is null ? null : KeysFirst(input).Condition(select.Having).Sql)
                + Clauses.Of("ORDER BY", string.Join(", ", select.Order.Select(key => Order(key, ItemsFirst(input)))))
                + Clauses.Of("LIMIT", $"{select.Limit}")
                + Clauses.Of("OFFSET", select.Offset == 0 ? null : $"{select.Offset}"),
            select.IsDistinct
        );
        return generates ? new GeneratorTranslator(queries).Spread(query, items) : query;
    }

    /// <summary>An item's value is spelt out again wherever its name is used, which a random one cannot bear.</summary>
    private ExpressionTranslator InputFirst(ExpressionTranslator input) =>
        input with
        {
            Scope = input.Scope with { Outer = new([.. _items.Where(item => !item.Value.IsVolatile)], outer) },
        };

    private ExpressionTranslator ItemsFirst(ExpressionTranslator input) =>
        input with
        {
            Scope = new(_items, input.Scope),
            AggregatedScope = input.Scope,
        };

    private ExpressionTranslator KeysFirst(ExpressionTranslator input)
    {
        return ItemsFirst(input) with
        {
            Shortcut = expression => Try(expression) is Value value && _keys.Contains(value) ? value : null,
        };

        Value? Try(Expression expression)
        {
            try
            {
                return input.Translate(expression);
            }
            catch (TranslationException)
            {
                return null;
            }
        }
    }

    /// <summary>A column that is only passed on keeps its name's case as it was written, and its table.</summary>
    private static BoundColumn Item(Expression item, ExpressionTranslator expressions)
    {
        Expression operand = item is Aliased aliased ? aliased.Operand : item;
        if (item is Aliased { Names.Count: > 1 } && !GeneratorTranslator.IsGenerator(item))
            throw new TranslationException($"only a generator, such as explode, takes several names");
        Value value = GeneratorTranslator.IsGenerator(item)
            ? expressions.Apply((Application)operand)
            : expressions.Translate(operand);
        string name = ExpressionNames.Of(item);
        return new(
            name,
            value,
            expressions.Scope.Columns.FirstOrDefault(column => column.Value == value && column.IsNamed(name))?.Qualifier
                ?? []
        );
    }

    private string Grouping(Grouping grouping, ExpressionTranslator expressions)
    {
        IEnumerable<IEnumerable<Value>> sets = grouping.Form is "all"
            ? [_items.Select(item => item.Value).Where(value => !value.HasAggregate && value.Literal is null)]
            : grouping.Sets.Select(set => set.Select(key => ByPosition(key) ?? expressions.Translate(key)));
        Value[][] keys = [.. sets.Select(set => set.ToArray())];
        _keys.AddRange(keys.SelectMany(set => set));
        if (grouping.Form is "" or "all")
            return Listed(_keys);
        return $"{grouping.Form} ({string.Join(", ", keys.Select(set => $"({Listed(set)})"))})";

        static string Listed(IEnumerable<Value> set) => string.Join(", ", set.Select(key => key.Sql));
    }

    private string Order(SortKey key, ExpressionTranslator expressions)
    {
        Value value = Templates.SortKeyOf(ByPosition(key.Operand) ?? expressions.Translate(key.Operand));
        int position = _items.FindIndex(item => item.Value == value) + 1;
        return ExpressionTranslator.Sorted(position > 0 ? $"{position}" : value.Sql, key);
    }

    private Value? ByPosition(Expression key) =>
        (key as Literal)?.Integer is not long position ? null
        : position >= 1 && position <= _items.Count ? _items[(int)position - 1].Value
        : throw new TranslationException($"the SELECT has no item {position}");
}
