using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Gluelet.Sql.Kernels;
using Gluelet.Time;
using Gluelet.Types;

namespace Gluelet.Sql.Spark.Values;

/// <summary>
/// Text as Spark casts it to a scalar. The readers' conversions do not serve, since they refuse to lose digits. Where
/// Spark gives a value by a rule that is not followed here, it throws.
/// </summary>
internal static partial class CastParsing
{
    private static readonly char[] s_blanks = [.. Enumerable.Range(0, ' ' + 1).Select(code => (char)code)];

    /// <returns>A <see cref="Boxed"/> value, or null if the text is none.</returns>
    public static object? Parse(string text, DataType type, bool isAnsi)
    {
        text = text.Trim(s_blanks);
        return type switch
        {
            { IsInteger: true } => Integer(text, type, takesFraction: !isAnsi),
            DecimalType digits => BigDecimal.Parse(text)?.In(digits),
            { IsNumber: true } => Floating(text.ToLowerInvariant(), type),
            { IsTime: true } => Time(text, type),
            _ => text.ToLowerInvariant() switch
            {
                "t" or "true" or "y" or "yes" or "1" => true,
                "f" or "false" or "n" or "no" or "0" => false,
                _ => null,
            },
        };
    }

    public static long? Time(string text, DataType type)
    {
        byte[] utf8 = Encoding.UTF8.GetBytes(text);
        if (DependsOnToday().IsMatch(text) && (type.IsTimestamp || !text.Contains(':')))
            throw Unsupported(text, type);
        if (LooseDateTime.TryParseCompactDate(utf8, out _))
            return null;
        if (!type.IsTimestamp)
            return LooseDateTime.TryParseDate(utf8, out DateTimeFields date) && date.TryDays(out int days)
                ? days
                : null;
        ParsedTime? time = DateTimeFormats.Default.Read(pattern: null, utf8);
        return type == DataType.Timestamp ? time?.InstantIn(DateTimeFormats.Default.Zone) : time?.WallClock;
    }

    private static long? Integer(string text, DataType type, bool takesFraction)
    {
        if (
            takesFraction
            && text.IndexOf('.') is >= 0 and int point
            && !text.AsSpan(point + 1).ContainsAnyExceptInRange('0', '9')
        )
            text = text[..point] is "" or "-" or "+" ? "0" : text[..point];
        int unusedBits = 64 - (8 * Columns.ColumnBuilder.WidthOf(type));
        return
            long.TryParse(text, NumberStyles.AllowLeadingSign, null, out long value)
            && value << unusedBits >> unusedBits == value
            ? value
            : null;
    }

    private static double? Floating(string text, DataType type)
    {
        if (text.TrimStart('+', '-').StartsWith("0x", StringComparison.Ordinal) && text.Contains('p'))
            throw Unsupported(text, type);
        string digits = text is [.., 'd' or 'f'] ? text[..^1] : text;
        return text switch
        {
            "inf" or "+inf" or "infinity" or "+infinity" => double.PositiveInfinity,
            "-inf" or "-infinity" => double.NegativeInfinity,
            "nan" => double.NaN,
            _ when !PlainNumber().IsMatch(digits) => null,
            _ => type == DataType.Float ? float.Parse(digits) : double.Parse(digits),
        };
    }

    private static GlueletException Unsupported(string text, DataType type) =>
        new($"a cast of '{Printable.Excerpt(text)}' to {type} is not supported");

    [GeneratedRegex(@"^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?\z")]
    private static partial Regex PlainNumber();

    /// <summary>A time of day alone, or one of Spark's words for a day.</summary>
    [GeneratedRegex(@"^(T[0-9]|[0-9]{1,2}:[0-9]|(?i:now|today|yesterday|tomorrow|epoch)\z)")]
    private static partial Regex DependsOnToday();
}
