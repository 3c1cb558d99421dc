using System.Numerics;
using System.Runtime.CompilerServices;

namespace Gluelet.Formats.Json.Decoding;

/// <summary>
/// Short numbers that a tokeniser has checked, read eight digits at a time with no branch on their length.
/// </summary>
internal static unsafe class Numbers
{
    /// <summary>
    /// Of the bytes in a number, only the digits have this bit. The bit two above it tells an exponent's letter from a
    /// point.
    /// </summary>
    private const ulong DigitBits = 0x1010101010101010;

    /// <summary>
    /// By the digits after the point, with the ninth for no point. Then the same for negative numbers.
    /// </summary>
    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1, -1, -1e1, -1e2, -1e3, -1e4, -1e5, -1e6, -1e7, -1];

    /// <summary>False past 16 digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryParseInteger(byte* text, int length, out long value)
    {
        int sign = *text == '-' ? 1 : 0,
            digits = length - sign;
        text += sign;
        value =
            digits <= 8
                ? Digits(text, digits)
                : (Digits(text, digits - 8) * 100_000_000) + Digits(text + digits - 8, 8);
        value = (value ^ -sign) + sign;
        return digits <= 16;
    }

    /// <summary>
    /// Up to 15 characters, of which seven may follow a point. The digits are exact as a double, so one division rounds
    /// correctly.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryParseShortDouble(byte* text, int length, out double value)
    {
        int sign = *text == '-' ? 1 : 0;
        text += sign;
        length -= sign;
        value = 0;
        // The number's last eight bytes end the word, with zeros before a shorter one.
        int head = length - 8,
            shortfall = head & (head >> 31);
        ulong word = *(ulong*)(text + head - shortfall) << (-8 * shortfall),
            point = ~word & (DigitBits << (-8 * shortfall));
        if ((point & (point - 1)) != 0 || (word & (point << 2)) != 0 || head > 7)
            return false;
        ulong before = point == 0 ? 0 : (point >> 4) - 1,
            after = point == 0 ? ulong.MaxValue : ~((point << 4) - 1);
        long digits = Digits(((word & before) << 8) | (word & after));
        if (head > 0)
        {
            if ((~*(ulong*)text & DigitBits) << (64 - (8 * head)) != 0)
                return false;
            digits += Digits(text, head) * (point == 0 ? 100_000_000 : 10_000_000);
        }
        value = digits / PowersOfTen[(BitOperations.LeadingZeroCount(point) >> 3) + (9 * sign)];
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Digits(byte* text, int count) => Digits(*(ulong*)text << (64 - (8 * count)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Digits(ulong word)
    {
        word = (((word & 0x0F0F0F0F0F0F0F0F) * 2561) >> 8) & 0x00FF00FF00FF00FF;
        word = ((word * 6553601) >> 16) & 0x0000FFFF0000FFFF;
        return (long)((word * 42949672960001) >> 32);
    }
}
