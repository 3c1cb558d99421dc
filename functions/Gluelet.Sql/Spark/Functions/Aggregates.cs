using Gluelet.Sql.Kernels;
using Gluelet.Sql.Spark.Values;
using Gluelet.Types;
using static Gluelet.Sql.Spark.Values.Templates;

namespace Gluelet.Sql.Spark.Functions;

internal static class Aggregates
{
    public static SparkFunction[] All { get; } =
    [
        .. new SparkFunction[]
        {
            new("count", "any...", Count),
            new("count_if", "boolean", call => Of(call, DataType.Long, "count(nullif({0}, false))")),
            new("sum", "number", Sum),
            new("avg mean", "number", Average),
            new("min max", "any", call =>
                call[0].Type.IsNested ? By(call.With(call[0], call[0])) : Of(call, call[0].Type, $"{call.Name}({{0}})")
            ),
            new("min_by max_by", "any, any", By),
            new("first first_value any_value", "any, boolean = false", call => Pick(call, "first"))
            {
                MayIgnoreNulls = true,
            },
            new("last last_value", "any, boolean = false", call => Pick(call, "last")) { MayIgnoreNulls = true },
            new("collect_list array_agg", "any", Collect),
            new("collect_set", "any", call => Collect(call with { Syntax = call.Syntax with { IsDistinct = true } }))
            {
                Note = "In no fixed order",
            },
            new("bool_and every", "boolean", call => Of(call, DataType.Boolean, "bool_and({0})")),
            new("bool_or any some", "boolean", call => Of(call, DataType.Boolean, "bool_or({0})")),
            new("stddev stddev_samp stddev_pop variance var_samp var_pop", "double", call =>
                Of(call, DataType.Double, $"{call.Name}({{0}})")
            ),
            new("median", "double", call => Of(call, DataType.Double, "quantile_cont({0}, 0.5)")),
            new("percentile", "double, double", call => Of(call, DataType.Double, "quantile_cont({0}, {1})")),
            new("grouping", "any", call => call.Sql(DataType.Byte, "grouping({0})") with { HasAggregate = true }),
        }.Select(function => function with { Kind = FunctionKind.Aggregate }),
    ];

    /// <summary>One of DuckDB's aggregates, with the call's <c>DISTINCT</c>, <c>FILTER</c> and window.</summary>
    /// <param name="template">It must name each argument once at most.</param>
    private static Value Of(Call call, DataType type, string template, bool skipsNulls = false)
    {
        if (call.Syntax.IsDistinct)
            template = template.Insert(template.IndexOf('(') + 1, "DISTINCT ");
        if (skipsNulls && call[0].IsVolatile)
            throw call.Unsupported("a random value");
        string[] conditions =
        [
            .. call.Filter is null ? [] : (string[])[call.Filter.Sql],
            .. skipsNulls ? [$"{call[0].Sql} IS NOT NULL"] : (string[])[],
        ];
        string filter = conditions.Length > 0 ? $" FILTER ({string.Join(" AND ", conditions)})" : "";
        Value clauses = new(filter + call.Over, type) { HasAggregate = call.Over is null };
        return Fill(type, $"{template}{{{call.Count}}}", [.. call.Arguments, clauses]);
    }

    /// <summary>It counts the rows in which no argument is null.</summary>
    private static Value Count(Call call)
    {
        Value counted =
            call.Count == 1
                ? call[0]
                : call.Arguments.Aggregate(
                    Struct(call.Arguments.Select((_, i) => $"c{i}"), call.Arguments),
                    (row, part) => Unless(part, row)
                );
        return Of(call.With(counted), DataType.Long, "count({0})");
    }

    private static Value Sum(Call call) =>
        call[0].Type switch
        {
            DecimalType digits => NullIfOverflown(Of(call, Wider(digits, 10, 0), "sum({0})")),
            { IsInteger: true } => Of(call, DataType.Long, "sum({0})"),
            _ => Of(call, DataType.Double, "sum({0}::DOUBLE)"),
        };

    /// <summary>DuckDB lets a sum have a 39th digit.</summary>
    private static Value NullIfOverflown(Value sum) =>
        sum.Type is DecimalType { Precision: DecimalType.MaxPrecision } type
            ? Fill(
                type,
                "CASE WHEN abs({0}) <= "
                    + $"'{new BigDecimal(DecimalType.PowerOfTen(type.Precision) - 1, type.Scale)}' THEN {{0}} END",
                sum
            )
            : sum;

    private static Value Average(Call call)
    {
        if (call[0].Type is not DecimalType digits)
            return Of(call, DataType.Double, "avg({0}::DOUBLE)");
        DecimalType type = Wider(digits, 4, 4);
        return call.With(Sum(call), Count(call))
            .ByRow(type, args => ((BigDecimal)args[0]).Divide(BigDecimal.Of(args[1])!, type.Scale)?.In(type));
    }

    private static DecimalType Wider(DecimalType type, int digits, int places) =>
        new(
            Math.Min(type.Precision + digits, DecimalType.MaxPrecision),
            Math.Min(type.Scale + places, DecimalType.MaxPrecision)
        );

    private static Value By(Call call) =>
        Of(call.With(call[0], SortKeyOf(call[1])), call[0].Type, $"arg_{call.Name[..3]}_null({{0}}, {{1}})");

    private static Value Pick(Call call, string end) =>
        call.Over is not null && call.Filter is null
            ? Windows.Of(
                call with
                {
                    Syntax = call.Syntax with { IgnoresNulls = SkipsNulls(call) },
                },
                call[0].Type,
                $"{end}_value({{0}})"
            )
            : Of(call, call[0].Type, $"{end}({{0}})", SkipsNulls(call));

    private static bool SkipsNulls(Call call) => call.Syntax.IgnoresNulls || call.Text(1) is "true";

    private static Value Collect(Call call)
    {
        ArrayType type = new(call[0].Type);
        return Fill(type, "coalesce({0}, [])", Of(call, type, "list({0})", skipsNulls: true));
    }
}
