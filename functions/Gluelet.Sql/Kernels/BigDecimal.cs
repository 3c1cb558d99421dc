using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;
using Gluelet.Types;

namespace Gluelet.Sql.Kernels;

/// <summary>As much of Java's BigDecimal as Spark's arithmetic needs. .NET's decimal holds only 28 digits.</summary>
internal sealed partial record BigDecimal(BigInteger Unscaled, int Scale)
{
    /// <summary>Past this, any number rounds to zero or overflows every type.</summary>
    private const int MaxExponent = 2000;

    public static BigDecimal operator +(BigDecimal a, BigDecimal b)
    {
        int scale = Math.Max(a.Scale, b.Scale);
        return new(a.Round(scale).Unscaled + b.Round(scale).Unscaled, scale);
    }

    public static BigDecimal operator -(BigDecimal a, BigDecimal b) => a + (b with { Unscaled = -b.Unscaled });

    public static BigDecimal operator *(BigDecimal a, BigDecimal b) => new(a.Unscaled * b.Unscaled, a.Scale + b.Scale);

    public static BigDecimal operator %(BigDecimal a, BigDecimal b)
    {
        int scale = Math.Max(a.Scale, b.Scale);
        return new(a.Round(scale).Unscaled % b.Round(scale).Unscaled, scale);
    }

    /// <summary>Null if it is no number.</summary>
    public static BigDecimal? Parse(string text)
    {
        Match parts = Number().Match(text);
        if (
            !parts.Success
            || !int.TryParse(parts.Groups["power"].Success ? parts.Groups["power"].Value : "0", out int power)
        )
            return null;
        string fraction = parts.Groups["fraction"].Value;
        int scale = fraction.Length - Math.Clamp(power, -MaxExponent, MaxExponent);
        return new(BigInteger.Parse(parts.Groups["whole"].Value + fraction), scale);
    }

    /// <summary>A boxed number. A double counts as it prints, and one that is not finite gives null.</summary>
    public static BigDecimal? Of(object number) =>
        number switch
        {
            long whole => new(whole, 0),
            double real => Parse(real.ToString("R")),
            _ => (BigDecimal)number,
        };

    public BigDecimal Round(int scale, MidpointRounding mode = MidpointRounding.AwayFromZero) =>
        scale >= Scale
            ? new(Unscaled * BigInteger.Pow(10, scale - Scale), scale)
            : new(Quotient(Unscaled, BigInteger.Pow(10, Scale - scale), mode), scale);

    /// <summary>Null for a divisor of zero.</summary>
    public BigDecimal? Divide(BigDecimal divisor, int scale, MidpointRounding mode = MidpointRounding.AwayFromZero)
    {
        int common = Math.Max(Scale, divisor.Scale);
        return divisor.Unscaled.IsZero
            ? null
            : new(Quotient(Round(common + scale).Unscaled, divisor.Round(common).Unscaled, mode), scale);
    }

    /// <summary>Rounded to the type. Null if it overflows.</summary>
    public BigDecimal? In(DecimalType type) =>
        Round(type.Scale) is var rounded && BigInteger.Abs(rounded.Unscaled) < DecimalType.PowerOfTen(type.Precision)
            ? rounded
            : null;

    public double ToDouble() => double.Parse($"{Unscaled}E{-Scale}", CultureInfo.InvariantCulture);

    public string ToPlainText()
    {
        BigDecimal shown = Round(Math.Max(Scale, 0));
        string digits = BigInteger.Abs(shown.Unscaled).ToString().PadLeft(shown.Scale + 1, '0');
        return (Unscaled.Sign < 0 ? "-" : "") + (Scale > 0 ? digits.Insert(digits.Length - Scale, ".") : digits);
    }

    /// <summary>As in Java, a number below a millionth has an exponent.</summary>
    public override string ToString()
    {
        string digits = BigInteger.Abs(Unscaled).ToString();
        int exponent = digits.Length - 1 - Scale;
        return exponent >= -6
            ? ToPlainText()
            : $"{new BigDecimal(Unscaled, digits.Length - 1).ToPlainText()}E{exponent}";
    }

    private static BigInteger Quotient(BigInteger dividend, BigInteger divisor, MidpointRounding mode)
    {
        (BigInteger quotient, BigInteger rest) = BigInteger.DivRem(dividend, divisor);
        int againstHalf = BigInteger.Abs(2 * rest).CompareTo(BigInteger.Abs(divisor));
        bool goesUp = mode switch
        {
            MidpointRounding.ToZero => false,
            MidpointRounding.ToEven => againstHalf > 0 || (againstHalf == 0 && !quotient.IsEven),
            _ => againstHalf >= 0,
        };
        return goesUp ? quotient + (dividend.Sign * divisor.Sign) : quotient;
    }

    [GeneratedRegex(@"^(?=[-+]?\.?[0-9])(?<whole>[-+]?[0-9]*)(\.(?<fraction>[0-9]*))?([eE](?<power>[-+]?[0-9]+))?\z")]
    private static partial Regex Number();
}
