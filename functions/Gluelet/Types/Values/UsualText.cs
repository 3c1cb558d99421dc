using System.Runtime.CompilerServices;
using Gluelet.Time;

namespace Gluelet.Types.Values;

/// <summary>
/// The fast path for text as programs write it. Each method takes only what means the same under every
/// <see cref="ConversionRule"/>, and leaves the rest to <see cref="ScalarConverter"/>.
/// </summary>
internal static class UsualText
{
    /// <summary>So few digits are exact in a double, and one division then rounds correctly.</summary>
    private const int MaxDigits = 15;

    private const int DateLength = 10;
    private const int SecondsLength = 19;
    private const int MicrosDigits = 6;

    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    /// <summary>Digits with no needless zero in front, and perhaps a minus before them and a point among them.</summary>
    /// <param name="scale">The digits after the point.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryNumber(ReadOnlySpan<byte> text, out long unscaled, out int scale)
    {
        (unscaled, scale) = (0, 0);
        bool isNegative = text is [(byte)'-', ..];
        text = isNegative ? text[1..] : text;
        if (text.Length is 0 or > MaxDigits || text is [(byte)'0', not (byte)'.', ..])
            return false;
        long digits = 0;
        for (int at = 0; at < text.Length; at++)
        {
            uint digit = (uint)(text[at] - '0');
            if (digit <= 9)
                digits = 10 * digits + digit;
            else if (text[at] == '.' && scale == 0 && at > 0 && at < text.Length - 1)
                scale = text.Length - 1 - at;
            else
                return false;
        }

        unscaled = isNegative ? -digits : digits;
        return digits != 0 || !isNegative;
    }

    public static double ToDouble(long unscaled, int scale) => unscaled / PowersOfTen[scale];

    /// <summary><c>2026-03-01</c>, as days since 1970.</summary>
    public static bool TryDate(ReadOnlySpan<byte> text, out int days)
    {
        days = 0;
        if (text.Length != DateLength || text[4] != '-' || text[7] != '-')
            return false;
        (int century, int yearOfCentury, int month, int day) = (
            Pair(text, 0),
            Pair(text, 2),
            Pair(text, 5),
            Pair(text, 8)
        );
        int year = 100 * century + yearOfCentury;
        if (
            (century | yearOfCentury) < 0
            || year == 0
            || month is < 1 or > 12
            || day < 1
            || day > DateTime.DaysInMonth(year, month)
        )
            return false;
        days = new DateOnly(year, month, day).DayNumber - new DateOnly(1970, 1, 1).DayNumber;
        return true;
    }

    /// <summary>
    /// <c>2026-03-01 10:00:00</c> in UTC, as microseconds since 1970. It may have a <c>T</c>, a fraction and a <c>Z</c>.
    /// </summary>
    public static bool TryTimestamp(ReadOnlySpan<byte> text, out long micros)
    {
        micros = 0;
        text = text is [.., (byte)'Z'] ? text[..^1] : text;
        if (
            text.Length < SecondsLength
            || text[DateLength] is not ((byte)'T' or (byte)' ')
            || text[13] != ':'
            || text[16] != ':'
        )
            return false;
        (int hour, int minute, int second) = (Pair(text, 11), Pair(text, 14), Pair(text, 17));
        if ((uint)hour > 23 || (uint)minute > 59 || (uint)second > 59 || !TryDate(text[..DateLength], out int days))
            return false;
        int fraction = text.Length == SecondsLength ? 0 : MicrosOf(text[SecondsLength..]);
        micros = days * Epoch.MicrosPerDay + (3600L * hour + 60 * minute + second) * Epoch.MicrosPerSecond + fraction;
        return fraction >= 0;
    }

    /// <summary>Negative unless it is a point and up to six digits.</summary>
    private static int MicrosOf(ReadOnlySpan<byte> fraction)
    {
        if (
            fraction is not [(byte)'.', .. { Length: > 0 and <= MicrosDigits } digits]
            || digits.ContainsAnyExceptInRange((byte)'0', (byte)'9')
        )
            return -1;
        int micros = 0;
        for (int at = 0; at < MicrosDigits; at++)
            micros = 10 * micros + (at < digits.Length ? digits[at] - '0' : 0);
        return micros;
    }

    /// <summary>Negative unless they are two digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Pair(ReadOnlySpan<byte> text, int at)
    {
        (uint tens, uint ones) = ((uint)(text[at] - '0'), (uint)(text[at + 1] - '0'));
        return tens <= 9 && ones <= 9 ? (int)(10 * tens + ones) : -1;
    }
}
