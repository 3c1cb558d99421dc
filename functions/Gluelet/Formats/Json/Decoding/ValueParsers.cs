using System.Numerics;
using System.Runtime.CompilerServices;
using csFastFloat;
using Gluelet.Formats.Json.Tokens;
using Gluelet.Types.Values;

namespace Gluelet.Formats.Json.Decoding;

/// <summary>
/// The fast path for the usual values of a type: those that every <see cref="ConversionRule"/> takes, and that leave
/// an inferred type as it is. All others go to <see cref="ScalarConverter"/>.
/// </summary>
internal unsafe interface IValueParser<T>
    where T : unmanaged
{
    /// <summary>It may read 16 bytes past the token.</summary>
    static abstract bool TryParseUsual(byte* text, Token token, T* value);
}

internal readonly unsafe struct IntegerParser<T> : IValueParser<T>
    where T : unmanaged, IBinaryInteger<T>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryParseUsual(byte* text, Token token, T* value)
    {
        if (token.Kind != TokenKind.Integer || !Numbers.TryParseInteger(text, token.Length, out long number))
            return false;
        *value = T.CreateTruncating(number);
        return long.CreateTruncating(*value) == number;
    }
}

internal readonly unsafe struct DoubleParser : IValueParser<double>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryParseUsual(byte* text, Token token, double* value)
    {
        if (token.Kind is not (TokenKind.Integer or TokenKind.Fraction))
            return false;
        if (!Numbers.TryParseShortDouble(text, token.Length, out double number))
            return TryParseLong(text, token.Length, value);
        *value = number;
        return true;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool TryParseLong(byte* text, int length, double* value)
    {
        *value = FastDoubleParser.ParseDouble(new ReadOnlySpan<byte>(text, length));
        return Math.Abs(*value) is > 0 and < NumberConversion.FirstInexactInteger;
    }
}

internal readonly unsafe struct NoFastPath<T> : IValueParser<T>
    where T : unmanaged
{
    public static bool TryParseUsual(byte* text, Token token, T* value) => false;
}
