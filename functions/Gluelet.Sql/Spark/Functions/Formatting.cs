using System.Numerics;
using System.Text.RegularExpressions;
using Gluelet.Sql.Kernels;
using Gluelet.Sql.Spark.Values;
using Gluelet.Types;

namespace Gluelet.Sql.Spark.Functions;

/// <summary>The usual parts of Java's Formatter and DecimalFormat.</summary>
internal static partial class Formatting
{
    private const int MaxPlaces = 300;

    public static Value FormatString(Call call)
    {
        string format = call.Text(0);
        Match[] fields = [.. Field().Matches(format).Where(field => field.Value is not ("%%" or "%n"))];
        if (fields.Length >= call.Count || fields.Where((field, i) => !Suits(field, call[i + 1].Type)).Any())
            throw call.Unsupported($"the format '{Printable.Excerpt(format)}' and these arguments");
        call = call.With([
            call[0],
            .. fields.Select((field, i) => field.Value[^1] is 's' ? call.Cast(i + 1, DataType.String) : call[i + 1]),
        ]);
        return call.ByBatch(DataType.String, batch => row =>
            {
                Queue<object?> values = new(Boxed.Fields(batch.Columns, batch.Schema, row).Skip(1));
                return Field()
                    .Replace(format, field => field.Value switch
                        {
                            "%%" => "%",
                            "%n" => "\n",
                            _ => Write(field, values.Dequeue()),
                        });
            });
    }

    /// <summary>A tie goes to the even digit, but a double is a tie only if its bits say so.</summary>
    public static string? Grouped(object number, long places)
    {
        if (places < 0)
            return null;
        BigDecimal printed =
            places <= MaxPlaces && BigDecimal.Of(number) is BigDecimal finite
                ? finite
                : throw new GlueletException($"format_number({number}, {places}) is not supported");
        BigDecimal exact =
            number is double real && printed.Scale > places ? BigDecimal.Parse(real.ToString("E100"))! : printed;
        return SignOf(number) + WithCommas(Magnitude(exact.Round((int)places, MidpointRounding.ToEven)));
    }

    /// <summary>Java would print a date as its days, and refuse a number of the other kind.</summary>
    private static bool Suits(Match field, DataType type) =>
        field.Value[^1] switch
        {
            's' => !type.IsNested && !type.IsTime && type != DataType.Binary,
            'd' or 'x' => type.IsInteger && !field.Groups["places"].Success,
            'f' => type == DataType.Double,
            _ => false,
        };

    private static string Write(Match field, object? value)
    {
        string flags = field.Groups["flags"].Value;
        int width = field.Groups["width"].Success ? int.Parse(field.Groups["width"].Value) : 0;
        int? places = field.Groups["places"].Success ? int.Parse(field.Groups["places"].Value) : null;
        string text = value is null or string
            ? string.Concat(((string?)value ?? "null").Take(places ?? int.MaxValue))
            : Number(field.Value[^1], flags, width, places ?? 6, value);
        return flags.Contains('-') ? text.PadRight(width) : text.PadLeft(width);
    }

    private static string Number(char kind, string flags, int width, int places, object value)
    {
        if (BigDecimal.Of(value) is not BigDecimal number || (kind is 'x' && number.Unscaled.Sign < 0))
            throw new GlueletException($"%{kind} of {value} is not supported");
        string digits = kind is 'x' ? $"{value:x}" : Magnitude(number.Round(kind is 'f' ? places : 0));
        string sign = SignOf(value) is "" && flags.Contains('+') ? "+" : SignOf(value);
        digits = flags.Contains(',') ? WithCommas(digits) : digits;
        return sign + (flags.Contains('0') ? digits.PadLeft(Math.Max(width - sign.Length, 0), '0') : digits);
    }

    private static string SignOf(object number) =>
        (number is double real ? double.IsNegative(real) : BigDecimal.Of(number)!.Unscaled.Sign < 0) ? "-" : "";

    private static string Magnitude(BigDecimal number) =>
        (number with { Unscaled = BigInteger.Abs(number.Unscaled) }).ToPlainText();

    private static string WithCommas(string digits)
    {
        int point = digits.Split('.')[0].Length;
        return BigInteger.Parse(digits[..point]).ToString("N0") + digits[point..];
    }

    [GeneratedRegex(
        @"%(?<flags>[-+0,]*)(?<width>[0-9]{1,4})?(\.(?<places>[0-9]{1,3}))?.?",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex Field();
}
