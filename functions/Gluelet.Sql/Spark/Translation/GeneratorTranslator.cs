using Gluelet.Sql.Spark.Functions;
using Gluelet.Sql.Spark.Syntax;
using Gluelet.Sql.Spark.Values;
using Gluelet.Types;

namespace Gluelet.Sql.Spark.Translation;

/// <summary>Makes rows of what <c>explode</c> and its kin give. They keep their order.</summary>
internal sealed class GeneratorTranslator(QueryTranslator queries)
{
    public static bool IsGenerator(Expression item) =>
        ((item as Aliased)?.Operand ?? item) is Application call
        && SparkFunctions.KindOf(call.Function) is FunctionKind.Generator;

    /// <summary>As in Spark, the rows are filtered and grouped first, and the other items computed last.</summary>
    public Query Selection(Select select, From? from, Scope? outer)
    {
        ExpressionTranslator input = new(queries, new(from?.Columns ?? [], outer));
        Expression[] items = [.. select.Items.SelectMany(input.Expand)];
        if (items.Count(IsGenerator) > 1)
            throw TranslationException.Unsupported("a second generator in one SELECT");
        int at = Array.FindIndex(items, IsGenerator);
        Value array = input.Apply(CallOf(items[at]));
        Select after = select with { Where = null, Grouping = null, Having = null };

        if (select.Grouping is not null || select.Having is not null || items.Any(Aggregates))
        {
            Select early = Early(select, [.. items[..at], new Aliased(array, ""), .. items[(at + 1)..]]);
            Query groups = new SelectTranslator(queries, early, from, outer).Translate();
            if (
                groups.Columns.Any(column => column.Value.IsVolatile)
                || items.SelectMany(item => item.Calls()).Any(call => call.Over is not null)
            )
                throw TranslationException.Unsupported(
                    "a window or a random value beside a generator and an aggregate"
                );
            return new SelectTranslator(
                queries,
                after with
                {
                    Items = [new Star()],
                },
                Spread(groups, at, items[at]),
                outer
            ).Translate();
        }

        int width = input.Scope.Columns.Count;
        string where = Clauses.Of("WHERE", select.Where is null ? null : input.Condition(select.Where).Sql);
        From rows = Spread(
            Query.Selecting([.. input.Scope.Columns, new("", array)], Clauses.Of("FROM", from?.Sql) + where),
            width,
            items[at]
        );
        From own = rows with { Columns = [.. rows.Columns.Take(width)] };
        items = [.. select.Items.SelectMany(new ExpressionTranslator(queries, new(own.Columns, outer)).Expand)];
        IEnumerable<Expression> generated = rows
            .Columns.Skip(width)
            .Select(column => new Aliased(column.Value, column.Name));
        return new SelectTranslator(
            queries,
            after with
            {
                Items = [.. items[..at], .. generated, .. items[(at + 1)..]],
            },
            own,
            outer
        ).Translate();
    }

    public From Lateral(LateralView view, Scope? outer, Expression? where)
    {
        if (!IsGenerator(view.Generator))
            throw TranslationException.Unsupported($"LATERAL VIEW with {Printable.Excerpt(view.Generator.Function)}");
        From from = queries.TranslateFrom(view.From, outer, where);
        Value array = new ExpressionTranslator(queries, new(from.Columns, outer)).Apply(view.Generator);
        Query query = Query.Selecting(
            [.. from.Columns, new("", array, view.Name is null ? [] : [view.Name])],
            $" FROM {from.Sql}{Clauses.Of("WHERE", EarlyPartsOf(where, new(queries, new(from.Columns))))}"
        );
        return Spread(
            query,
            from.Columns.Count,
            view.IsOuter || Generators.IsOuter(view.Generator.Function),
            view.Columns
        );
    }

    private static Application CallOf(Expression item) => (Application)((item as Aliased)?.Operand ?? item);

    private static bool Aggregates(Expression item) =>
        item.Calls().Any(call => call.Over is null && SparkFunctions.KindOf(call.Function) is FunctionKind.Aggregate);

    /// <summary>Without the clauses that come after a generator.</summary>
    private static Select Early(Select select, Expression[] items) =>
        select with
        {
            Items = items,
            IsDistinct = false,
            Order = [],
            Limit = null,
            Offset = 0,
        };

    /// <summary>What a condition asks of the table's own columns. Beside the table, it spares partitions.</summary>
    private static string? EarlyPartsOf(Expression? where, ExpressionTranslator input)
    {
        if (where is Application { Function: "and" } both)
            return string.Join(
                " AND ",
                both.Arguments.Select(part => EarlyPartsOf(part, input)).Where(sql => sql?.Length > 0)
            );
        try
        {
            return where is not null && input.Condition(where) is { IsVolatile: false } early ? early.Sql : null;
        }
        catch (TranslationException)
        {
            return null;
        }
    }

    private From Spread(Query query, int at, Expression item) =>
        Spread(query, at, Generators.IsOuter(CallOf(item).Function), (item as Aliased)?.Names ?? []);

    /// <param name="at">The column of <paramref name="query"/> that holds the array.</param>
    private From Spread(Query query, int at, bool isOuter, IReadOnlyList<string> names)
    {
        From arrays = queries.AsTable(query);
        BoundColumn array = arrays.Columns[at];
        StructType row = (StructType)array.Value.Type.ElementType!;
        if (names.Count > 0 && names.Count != row.Fields.Count)
            throw new TranslationException(
                $"the generator gives {Printable.Count(row.Fields.Count, "column")}, and needs a name for each"
            );
        string elements = isOuter
            ? $"CASE WHEN len({array.Value.Sql}) > 0 THEN {array.Value.Sql} ELSE [NULL] END"
            : array.Value.Sql;
        BoundColumn[] unnested = [.. arrays.Columns];
        unnested[at] = array with { Value = new($"unnest({elements})", row) };
        From rows = queries.AsTable(Query.Selecting(unnested, $" FROM {arrays.Sql}"));
        IEnumerable<BoundColumn> fields = row.Fields.Select(
            (field, i) =>
                new BoundColumn(
                    names.Count > 0 ? names[i] : field.Name,
                    Templates.Field(rows.Columns[at].Value, i),
                    array.Qualifier
                )
        );
        return rows with { Columns = [.. rows.Columns.Take(at), .. fields, .. rows.Columns.Skip(at + 1)] };
    }
}
