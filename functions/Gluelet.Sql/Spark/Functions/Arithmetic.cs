using Gluelet.Sql.Kernels;
using Gluelet.Sql.Spark.Values;
using Gluelet.Types;

namespace Gluelet.Sql.Spark.Functions;

internal static class Arithmetic
{
    /// <summary>A result that needs over 38 digits gives up its fraction, down to this many.</summary>
    private const int MinKeptScale = 6;

    public static SparkFunction[] All { get; } =
    [
        new("+ -", "any, any", AddOrSubtract) { Note = "Also a time and an `INTERVAL`, or a date and days" },
        new("* /", "any, any", OfNumbers),
        new("% mod", "any, any", call => OfNumbers(call with { Syntax = call.Syntax with { Function = "%" } })),
        new("pmod", "any, any", OfNumbers),
        new("div", "integer, integer", DataType.Long, "{0}::BIGINT // nullif({1}, 0)"),
        new("try_divide", "any, any", call => call.Apply("/", call[0], call[1])),
        new("negative", "number", call => call.Sql(call[0].Type, "-({0})")) { Note = "Also `-`" },
        new("positive", "number", call => call[0].Computed),
        new("& | ^", "integer, integer", Bitwise),
        new("~", "integer", call => call.Sql(call[0].Type, "~({0})")),
    ];

    /// <summary>As in Spark, a constant integer has only the digits that it shows.</summary>
    private static DecimalType? DigitsOf(Value value) =>
        value.Literal?.Integer is not null && value.Type != DataType.Byte
            ? new(value.Literal.Text!.TrimStart('-').Length, 0)
            : Coercion.AsDecimal(value.Type);

    private static Value AddOrSubtract(Call call)
    {
        (DataType left, DataType right) = (call[0].Type, call[1].Type);
        if (left == DataType.Date && right.IsInteger)
            return call.Apply(call.Name is "+" ? "date_add" : "date_sub", call[0], call[1]);
        if (right == DataType.Date && left.IsInteger && call.Name is "+")
            return call.Apply("date_add", call[1], call[0]);
        return left.IsTime || right.IsTime
            ? throw new TranslationException(
                $"{left} {call.Name} {right} is not supported. Use an INTERVAL, datediff or unix_timestamp"
            )
            : OfNumbers(call);
    }

    private static Value OfNumbers(Call call)
    {
        if (call.Arguments.Any(argument => !Coercion.IsImplicit(argument.Type, DataType.Double)))
            throw call.Unsupported($"{call[0].Type} and {call[1].Type}");
        call = call.With([
            .. call.Arguments.Select(
                (value, i) => Coercion.IsString(value.Type) ? call.Cast(i, DataType.Double) : value
            ),
        ]);
        DataType type = Coercion.Wider([call[0].Type, call[1].Type]);
        if (type is DecimalType)
            return OfDecimals(call, DigitsOf(call[0]) ?? (DecimalType)type, DigitsOf(call[1]) ?? (DecimalType)type);
        if (call.Name is "/" || type.IsUntyped)
            type = DataType.Double;
        return call.With(call.Cast(0, type), call.Cast(1, type))
            .Sql(
                type,
                call.Name switch
                {
                    "/" or "%" => $"{{0}} {call.Name} nullif({{1}}, 0)",
                    "pmod" =>
                        "CASE WHEN {0} % nullif({1}, 0) < 0 THEN ({0} % {1} + {1}) % {1} ELSE {0} % nullif({1}, 0) END",
                    _ => $"{{0}} {call.Name} {{1}}",
                }
            );
    }

    private static Value OfDecimals(Call call, DecimalType a, DecimalType b)
    {
        (int wholeA, int wholeB, int widest) = (
            a.Precision - a.Scale,
            b.Precision - b.Scale,
            Math.Max(a.Scale, b.Scale)
        );
        (int whole, int scale) = call.Name switch
        {
            "+" or "-" => (Math.Max(wholeA, wholeB) + 1, widest),
            "*" => (wholeA + wholeB + 1, a.Scale + b.Scale),
            "/" => (wholeA + b.Scale, Math.Max(MinKeptScale, a.Scale + b.Precision + 1)),
            _ => (Math.Min(wholeA, wholeB), widest),
        };
        int kept = Math.Min(scale, Math.Max(DecimalType.MaxPrecision - whole, MinKeptScale));
        DecimalType type = new(Math.Min(whole + scale, DecimalType.MaxPrecision), kept);
        call = call.With(call.Cast(0, a), call.Cast(1, b));
        if (call.Name is "+" or "-" or "*" && whole + scale <= DecimalType.MaxPrecision)
            return call.Sql(
                type,
                $"{{0}}::DECIMAL({type.Precision}, {(call.Name is "*" ? a.Scale : scale)}) {call.Name} {{1}}"
            );
        return call.ByRow(type, args => Compute(call.Name, (BigDecimal)args[0], (BigDecimal)args[1], kept)?.In(type));
    }

    private static BigDecimal? Compute(string sign, BigDecimal a, BigDecimal b, int scale) =>
        sign switch
        {
            "+" => a + b,
            "-" => a - b,
            "*" => a * b,
            "/" => a.Divide(b, scale),
            _ when b.Unscaled.IsZero => null,
            "pmod" when (a % b).Unscaled.Sign < 0 => ((a % b) + b) % b,
            _ => a % b,
        };

    private static Value Bitwise(Call call)
    {
        call = call.Widened();
        return call.Sql(call[0].Type, call.Name is "^" ? "xor({0}, {1})" : $"{{0}} {call.Name} {{1}}");
    }
}
