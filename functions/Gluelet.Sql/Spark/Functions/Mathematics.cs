using Gluelet.Sql.Kernels;
using Gluelet.Sql.Spark.Values;
using Gluelet.Types;

namespace Gluelet.Sql.Spark.Functions;

internal static class Mathematics
{
    private const int MaxPlaces = 400;

    public static SparkFunction[] All { get; } =
    [
        new("abs", "number", call => call.Sql(call[0].Type, "abs({0})")),
        new("sign signum", "double", DataType.Double, "CASE WHEN isnan({0}) OR {0} = 0 THEN {0} ELSE sign({0}) END"),
        new("floor ceil ceiling", "number", Whole),
        new("round", "number, integer = 0", call => Round(call, MidpointRounding.AwayFromZero)),
        new("bround", "number, integer = 0", call => Round(call, MidpointRounding.ToEven)),
        new("pow power", "double, double", DataType.Double, args => Power((double)args[0], (double)args[1])),
        new("sqrt", "double", DataType.Double, "CASE WHEN {0} < 0 THEN 'NaN' ELSE sqrt({0}) END"),
        new("exp cbrt sin cos tan atan", "double", call => call.Sql(DataType.Double, $"{call.Name}({{0}})")),
        new("atan2", "double, double", DataType.Double, "atan2({0} + 0, {1} + 0)"),
        new("degrees radians", "double", call => call.Sql(DataType.Double, $"{call.Name}({{0}})")),
        new("ln log", "double", DataType.Double, "CASE WHEN {0} > 0 THEN ln({0}) END"),
        new("log", "double, double", DataType.Double, "CASE WHEN {0} > 0 AND {1} > 0 THEN ln({1}) / ln({0}) END"),
        new("log10", "double", DataType.Double, "CASE WHEN {0} > 0 THEN log10({0}) END"),
        new("log2", "double", DataType.Double, "CASE WHEN {0} > 0 THEN ln({0}) / ln(2) END"),
        new("pi", "", DataType.Double, "pi()"),
        new("rand random", "", call => call.Draw(DataType.Double, number => $"random() + {number}e-300"))
        {
            Note = "Without a seed",
        },
    ];

    /// <summary>Java, unlike C, has no answer for 1 to the power of NaN or infinity.</summary>
    private static double Power(double number, double exponent) =>
        Math.Abs(number) == 1 && !double.IsFinite(exponent) ? double.NaN : Math.Pow(number, exponent);

    private static Value Whole(Call call)
    {
        if (call[0].Type == DataType.Long || call[0].Type is DecimalType { Scale: 0 })
            return call[0].Computed;
        return call[0].Type is DecimalType digits
            ? call.Sql(new DecimalType(digits.Precision - digits.Scale + 1, 0), $"{call.Name}({{0}})")
            : call.Sql(DataType.Long, $"{call.Name}({{0}}::DOUBLE)");
    }

    /// <summary>A double is rounded as it prints, so 2.675 gives 2.68.</summary>
    private static Value Round(Call call, MidpointRounding mode)
    {
        int places = Math.Clamp(call.Integer(1), -MaxPlaces, MaxPlaces);
        DataType type = call[0].Type is DecimalType digits ? Rounded(digits, places) : call[0].Type;
        return call.ByRow(type, args => (BigDecimal.Of(args[0])?.Round(places, mode), type) switch
            {
                (null, _) => args[0],
                (BigDecimal rounded, DecimalType result) => rounded.In(result),
                (BigDecimal rounded, { IsInteger: true }) => (long)rounded.Round(0).Unscaled,
                (BigDecimal rounded, _) => rounded.ToDouble(),
            });
    }

    private static DecimalType Rounded(DecimalType digits, int places)
    {
        int whole = digits.Precision - digits.Scale + 1;
        int scale = Math.Clamp(places, 0, digits.Scale);
        return new(Math.Min(Math.Max(whole, 1 - places) + scale, DecimalType.MaxPrecision), scale);
    }
}
