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

    /// <param name="query">Has an array in the place of the generator among <paramref name="items"/>.</param>
    public Query Spread(Query query, Expression[] items)
    {
        if (items.Count(IsGenerator) > 1)
            throw TranslationException.Unsupported("a second generator in one SELECT");
        int at = Array.FindIndex(items, IsGenerator);
        Application generator = (Application)((items[at] as Aliased)?.Operand ?? items[at]);
        From rows = Spread(query, at, Generators.IsOuter(generator.Function), (items[at] as Aliased)?.Names ?? []);
        return Query.Selecting(rows.Columns, $" FROM {rows.Sql}");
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
