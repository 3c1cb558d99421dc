using System.Globalization;
using System.Text;
using csFastFloat;
using Gluelet.Time;

namespace Gluelet.Types.Values;

/// <summary>The part of <see cref="ScalarConverter"/> that makes numbers. Null is a refusal.</summary>
internal readonly struct NumberConversion(ConversionRule rule, NumberLocale? locale = null)
{
    /// <summary>Every whole number below this is a double. One from here on may have been rounded.</summary>
    public const double FirstInexactInteger = 1L << 53;

    private static readonly DecimalType s_integer = new(DecimalType.MaxPrecision, 0);

    private bool KeepsEveryDigit => rule is ConversionRule.Exact or ConversionRule.Named;

    public long? ToInteger(Scalar value, long max)
    {
        Int128? whole = CountOf(value) ?? WholeOf(value);
        return whole <= max && whole >= -max - 1 ? (long)whole : null;
    }

    public Int128? ToDecimal(Scalar value, DecimalType type)
    {
        // Spark reads a decimal from a string even under a schema.
        if (!TryDigits(value, out ReadOnlySpan<byte> text) || !DecimalText.TryParse(text, out DecimalText number))
            return null;
        if (MayBeRounded(value) || (rule == ConversionRule.Exact && !number.IsExactAt(type.Scale)))
            return null;
        return number.TryScale(type, out Int128 unscaled) ? unscaled : null;
    }

    public double? ToDouble(Scalar value)
    {
        if (CountOf(value) is long count)
            return count;
        if (IsQuotedUnderSchema(value) || !TryDigits(value, out ReadOnlySpan<byte> text))
            return null;
        if (!DecimalText.TryParse(text, out DecimalText number))
            return NonFinite(value);
        if (!FastDoubleParser.TryParseDouble(text, out double nearest) || !double.IsFinite(nearest))
            return null;
        if (!KeepsEveryDigit)
            return nearest;

        bool vanishes = nearest == 0 && !number.IsZero;
        bool losesDigits = Math.Abs(nearest) >= FirstInexactInteger && number.IsInteger && !number.IsPrintOf(nearest);
        return vanishes || losesDigits ? null : nearest;
    }

    public float? ToFloat(Scalar value)
    {
        if (ToDouble(value) is not double wide)
            return null;
        if (!TryDigits(value, out ReadOnlySpan<byte> text) || !DecimalText.TryParse(text, out DecimalText number))
            return (float)wide;

        // By way of the double, the digits would be rounded twice.
        float nearest = FastFloatParser.ParseFloat(text);
        if (!float.IsFinite(nearest))
            return null;
        if (!KeepsEveryDigit || number.IsPrintOf(nearest))
            return nearest;
        bool mayRound = nearest != 0 && !number.IsInteger && (rule == ConversionRule.Named || nearest == wide);
        return mayRound ? nearest : null;
    }

    private Int128? WholeOf(Scalar value)
    {
        if (IsQuotedUnderSchema(value) || !TryDigits(value, out ReadOnlySpan<byte> text))
            return null;
        if (long.TryParse(text, NumberStyles.AllowLeadingSign, NumberFormatInfo.InvariantInfo, out long plain))
            return text[^1] == 0 ? null : plain;
        if (
            rule == ConversionRule.JsonSchema
            || MayBeRounded(value)
            || !DecimalText.TryParse(text, out DecimalText number)
        )
            return null;
        if (KeepsEveryDigit && !number.IsExactAt(0))
            return null;
        return number.TryScale(s_integer, out Int128 whole, rounds: false) ? whole : null;
    }

    /// <summary>The text to read a number from, without its thousands marks.</summary>
    private bool TryDigits(Scalar value, out ReadOnlySpan<byte> text)
    {
        text = value.Text;
        if (!value.IsText)
            return value.IsNumber;
        if (rule != ConversionRule.Cast || locale is not null)
            text = DecimalText.WithoutMarks(text, locale);

        // A string such as "007" is a code. A cell has no other way to spell a padded number.
        return rule != ConversionRule.Exact || value.Kind == ScalarKind.Cell || DecimalText.PaddedDigits(text) == 0;
    }

    private bool IsQuotedUnderSchema(Scalar value) => rule == ConversionRule.JsonSchema && value.IsText;

    private bool MayBeRounded(Scalar value) =>
        KeepsEveryDigit && value.Kind == ScalarKind.Floating && Math.Abs(ToDouble(value) ?? 0) >= FirstInexactInteger;

    /// <summary>What only a cast takes for a number.</summary>
    private long? CountOf(Scalar value) =>
        rule != ConversionRule.Cast
            ? null
            : value.Kind switch
            {
                ScalarKind.Boolean => value.Text.SequenceEqual("true"u8) ? 1 : 0,
                ScalarKind.Timestamp => Epoch.FloorDivide(value.SinceEpoch, Epoch.MicrosPerSecond),
                _ => null,
            };

    /// <summary>A cell's spellings are options of its format, which hands them over as numbers.</summary>
    private static double? NonFinite(Scalar value)
    {
        if (value.Kind == ScalarKind.Cell)
            return null;

        // .NET's own NaN has its sign bit set, which some engines print.
        if (Ascii.EqualsIgnoreCase(value.Text, "NaN"u8))
            return double.Abs(double.NaN);
        if (Ascii.EqualsIgnoreCase(value.Text, "Infinity"u8) || Ascii.EqualsIgnoreCase(value.Text, "+Infinity"u8))
            return double.PositiveInfinity;
        return Ascii.EqualsIgnoreCase(value.Text, "-Infinity"u8) ? double.NegativeInfinity : null;
    }
}
