using System.Numerics;
using System.Runtime.CompilerServices;

namespace Gluelet.Formats.Json.Decoding;

/// <summary>Short numbers that a tokeniser has checked, read eight digits at a time with no branch on their length.</summary>
internal static unsafe class Numbers
{
    /// <summary>Of the bytes in a number, only the digits have this bit.</summary>
    private const ulong DigitBits = 0x1010101010101010;

    private static ReadOnlySpan<double> PowersOfTen => [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8];

    /// <summary>False past 16 digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryParseInteger(byte* text, int length, out long value)
    {
        int sign = *text == '-' ? 1 : 0, digits = length - sign;
        text += sign;
        value = digits <= 8 ? Digits(text, digits) : (Digits(text, digits - 8) * 100_000_000) + Digits(text + digits - 8, 8);
        value = (value ^ -sign) + sign;
        return digits <= 16;
    }

    /// <summary>Up to seven digits, a point and eight more. Both parts are exact as doubles, so one division rounds correctly.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryParseShortDouble(byte* text, int length, out double value)
    {
        int sign = *text == '-' ? 1 : 0;
        text += sign;
        int whole = LeadingDigits(text), fraction = length - sign - whole - 1;
        if (fraction == -1)
        {
            value = Digits(text, whole);
        }
        else if (whole < 8 && text[whole] == '.' && LeadingDigits(text + whole + 1) == fraction)
        {
            double scale = PowersOfTen[fraction];
            value = ((Digits(text, whole) * scale) + Digits(text + whole + 1, fraction)) / scale;
        }
        else
        {
            value = 0;
            return false;
        }
        value = BitConverter.Int64BitsToDouble(BitConverter.DoubleToInt64Bits(value) | ((long)sign << 63));
        return true;
    }

    /// <summary>Spark reads <c>"12,345.6"</c> as a decimal.</summary>
    public static ReadOnlySpan<byte> WithoutCommas(ReadOnlySpan<byte> text) =>
        text.Contains((byte)',') ? Array.FindAll(text.ToArray(), c => c != ',') : text;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int LeadingDigits(byte* text)
    {
        // Adding 6 keeps that bit in a digit, and clears it in a colon or any other byte that shares it.
        ulong word = *(ulong*)text, others = ((word & 0xF0F0F0F0F0F0F0F0) ^ 0x3030303030303030) | (~(word + 0x0606060606060606) & DigitBits);
        return BitOperations.TrailingZeroCount(others) >> 3;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Digits(byte* text, int count)
    {
        ulong word = (*(ulong*)text << (64 - (8 * count))) & 0x0F0F0F0F0F0F0F0F;
        word = ((word * 2561) >> 8) & 0x00FF00FF00FF00FF;
        word = ((word * 6553601) >> 16) & 0x0000FFFF0000FFFF;
        return (long)((word * 42949672960001) >> 32);
    }
}
