using Gluelet.Sql.Spark.Syntax;
using Gluelet.Sql.Spark.Values;
using Gluelet.Types;

namespace Gluelet.Sql.Spark.Translation;

/// <summary>
/// Translates one <c>SELECT</c> that has no generator. Its clauses differ in whether a name means an input or an item
/// first.
/// </summary>
/// <param name="from">Stands for the <c>SELECT</c>'s own.</param>
internal sealed class SelectTranslator(QueryTranslator queries, Select select, From? from, Scope? outer)
{
    private readonly ExpressionTranslator _input = new(queries, new(from?.Columns ?? [], outer))
    {
        Windows = select.Windows,
    };
    private readonly List<BoundColumn> _items = [];
    private readonly List<Value> _keys = [];

    /// <summary>An item's value is spelt out again wherever its name is used, which a random one cannot bear.</summary>
    private ExpressionTranslator InputFirst =>
        _input with
        {
            Scope = _input.Scope with { Outer = new([.. _items.Where(item => !item.Value.IsVolatile)], outer) },
        };

    private ExpressionTranslator ItemsFirst =>
        _input with
        {
            Scope = new(_items, _input.Scope),
            AggregatedScope = _input.Scope,
        };

    private ExpressionTranslator KeysFirst => ItemsFirst with { Shortcut = KeyOf };

    public Query Translate()
    {
        Expression[] items = [.. select.Items.SelectMany(_input.Expand)];
        foreach (Expression item in items)
            _items.Add(Item(item, InputFirst));
        return Query.Selecting(
            _items,
            Clauses.Of("FROM", from?.Sql)
                + Clauses.Of("WHERE", select.Where is null ? null : _input.Condition(select.Where).Sql)
                + Clauses.Of("GROUP BY", select.Grouping is null ? null : Grouping(select.Grouping, items))
                + Clauses.Of("HAVING", Having())
                + Clauses.Of("ORDER BY", string.Join(", ", select.Order.Select(Order)))
                + Clauses.Of("LIMIT", $"{select.Limit}")
                + Clauses.Of("OFFSET", select.Offset == 0 ? null : $"{select.Offset}"),
            select.IsDistinct
        );
    }

    /// <summary>A column that is only passed on keeps its table, and its name's case as it was written.</summary>
    private static BoundColumn Item(Expression item, ExpressionTranslator expressions)
    {
        if (item is Aliased { Names.Count: > 1 })
            throw new TranslationException("only a generator, such as explode, takes several names");
        (Value value, string name) = (expressions.Translate(item).Computed, ExpressionNames.Of(item));
        BoundColumn? source = expressions.Scope.Columns.FirstOrDefault(column =>
            column.Value == value && column.IsNamed(name)
        );
        return new(name, value, source?.Qualifier ?? []);
    }

    private static string Listed(IEnumerable<Value> values) => string.Join(", ", values.Select(value => value.Sql));

    /// <summary>Null unless it is one of the groups' keys.</summary>
    private Value? KeyOf(Expression expression)
    {
        try
        {
            return _input.Translate(expression) is Value value && _keys.Contains(value) ? value : null;
        }
        catch (TranslationException)
        {
            return null;
        }
    }

    private string Grouping(Grouping grouping, Expression[] items)
    {
        Value[][] sets = grouping.Form is "all"
            ?
            [
                [
                    .. _items
                        .Where((item, i) => !item.Value.HasAggregate && items[i].Calls().All(call => call.Over is null))
                        .Select(item => item.Value),
                ],
            ]
            :
            [
                .. grouping.Sets.Select(set =>
                    set.Select(key => ByPosition(key) ?? InputFirst.Translate(key)).ToArray()
                ),
            ];
        _keys.AddRange(sets.SelectMany(set => set));
        if (grouping.Form is "" or "all")
            return Listed(_keys);

        // Spark tells such items apart by their names, and DuckDB does not.
        if (_keys.Any(key => _items.Count(item => item.Value == key) > 1))
            throw TranslationException.Unsupported(
                $"a key of {grouping.Form.ToUpperInvariant()} that is selected twice"
            );
        return $"{grouping.Form} ({string.Join(", ", sets.Select(set => $"({Listed(set)})"))})";
    }

    /// <summary>Of no rows, Spark makes no total.</summary>
    private string Having()
    {
        List<string> conditions = select.Having is null ? [] : [KeysFirst.Condition(select.Having).Sql];
        if (select.Grouping is { Form: not ("" or "all") })
            conditions.Add("count(*) > 0");
        return string.Join(" AND ", conditions);
    }

    private string Order(SortKey key)
    {
        Value value = Templates.SortKeyOf(ByPosition(key.Operand) ?? ItemsFirst.Translate(key.Operand));
        int position = _items.FindIndex(item => item.Value == value) + 1;
        return ExpressionTranslator.Sorted(position > 0 ? $"{position}" : value.Sql, key);
    }

    private Value? ByPosition(Expression key) =>
        key is not Literal { Type.Kind: TypeKind.Int, Integer: long position } ? null
        : position >= 1 && position <= _items.Count ? _items[(int)position - 1].Value
        : throw new TranslationException($"the SELECT has no item {position}");
}
