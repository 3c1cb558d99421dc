using Gluelet.Sql.Spark.Values;
using Gluelet.Types;
using static Gluelet.Sql.Spark.Values.Templates;

namespace Gluelet.Sql.Spark.Functions;

internal static class Conditions
{
    public static SparkFunction[] All { get; } =
    [
        new("= < <= > >= <=>", "any, any", Compare) { Note = "Also `==`, `<>`, `!=` and `IS DISTINCT FROM`" },
        new("between", "any, any, any", Between),
        new("in", "any, any...", In),
        new("and or", "boolean...", call => call.Sql(DataType.Boolean, Slots(call.Count, $" {call.Name} "))),
        new("not", "boolean", DataType.Boolean, "NOT {0}"),
        new("isnull", "any", DataType.Boolean, "{0} IS NULL") { Note = "Also `IS NULL`" },
        new("isnotnull", "any", DataType.Boolean, "{0} IS NOT NULL"),
        new("case", "boolean, any, any...", Case) { Note = "Written as `CASE ... END`" },
        new("if", "boolean, any, any", Case),
        new("coalesce", "any...", Coalesce),
        new("nvl ifnull", "any, any", Coalesce),
        new("nvl2", "any, any, any", call => call.Apply("if", call.Apply("isnotnull", call[0]), call[1], call[2])),
        new("nullif", "any, any", call =>
            Pick(call.Apply("=", Steady(call)[0], call[1]), Value.Null(call[0].Type), call[0])
        ),
        new("greatest least", "any, any...", Extreme),
        new("isnan", "double", DataType.Boolean, "coalesce(isnan({0}), false)"),
        new("boolean tinyint smallint int bigint float double decimal string binary", "any", call =>
            call.Cast(0, DdlParser.ParseType(call.Name)).Computed
        )
        {
            Note = "A cast",
        },
        new("raise_error", "string", DataType.Untyped, "error({0})"),
    ];

    private static Value Compare(Call call)
    {
        call = WithFirstNames(call);
        (DataType left, DataType right) = (call[0].Type, call[1].Type);
        bool isEquality = call.Name is "=" or "<=>";
        DataType type =
            isEquality && left == DataType.Boolean && right.IsNumber ? right
            : isEquality && right == DataType.Boolean && left.IsNumber ? left
            : Coercion.ForComparison(left, right);
        string sign = call.Name is "<=>" ? "IS NOT DISTINCT FROM" : call.Name;
        return Fill(
            DataType.Boolean,
            $"{{0}} {sign} {{1}}",
            SortKeyOf(call.Cast(0, type)),
            SortKeyOf(call.Cast(1, type))
        );
    }

    /// <summary>Structs compare by position, as in <c>(a, b) = (1, 2)</c>.</summary>
    private static Call WithFirstNames(Call call) =>
        call.With([
            .. call.Arguments.Select(
                (value, i) =>
                    (call[0].Type, value.Type) is (StructType first, StructType own)
                    && first.Fields.Count == own.Fields.Count
                        ? call.Cast(
                            i,
                            new StructType([
                                .. first.Fields.Zip(own.Fields, (named, typed) => new Field(named.Name, typed.Type)),
                            ])
                        )
                        : value
            ),
        ]);

    private static Value Between(Call call) =>
        call.Apply("and", call.Apply(">=", Steady(call)[0], call[1]), call.Apply("<=", call[0], call[2]));

    /// <summary>For a call that evaluates its first argument twice.</summary>
    private static Call Steady(Call call) => call[0].IsVolatile ? throw call.Unsupported("a random value") : call;

    private static Value In(Call call) =>
        Fill(
            DataType.Boolean,
            $"{{0}} IN ({Slots(call.Count)["{0}, ".Length..]})",
            [.. WithFirstNames(call).Widened().Arguments.Select(SortKeyOf)]
        );

    private static Value Pick(Value condition, Value then, Value otherwise) =>
        Fill(then.Type, "CASE WHEN {0} THEN {1} ELSE {2} END", condition, then, otherwise);

    /// <summary>Conditions and results take turns, and the last is the <c>ELSE</c>.</summary>
    private static Value Case(Call call)
    {
        int branches = call.Count / 2;
        Value[] conditions = [.. Enumerable.Range(0, branches).Select(branch => call[2 * branch])];
        Value[] results = call.Emitter.Widened([.. call.Arguments.Where((_, i) => i % 2 == 1), call.Arguments[^1]]);
        if (call.Count % 2 == 0 || conditions.Any(condition => !Coercion.IsImplicit(condition.Type, DataType.Boolean)))
            throw new TranslationException("each condition of a CASE must be a boolean");
        IEnumerable<string> whens = conditions.Select((_, i) => $"WHEN {{{i}}}::BOOLEAN THEN {{{branches + i}}}");
        return Fill(
            results[0].Type,
            $"CASE {string.Join(' ', whens)} ELSE {{{2 * branches}}} END",
            [.. conditions, .. results]
        );
    }

    private static Value Coalesce(Call call)
    {
        call = call.Widened();
        return call.Sql(call[0].Type, $"coalesce({Slots(call.Count)})");
    }

    private static Value Extreme(Call call)
    {
        call = call.Widened(promotesToString: false);
        return call[0].Type.IsNested
            ? throw call.Unsupported("nested values")
            : call.Sql(call[0].Type, $"{call.Name}({Slots(call.Count)})");
    }
}
