using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using csFastFloat;
using Gluelet.Columns;
using Gluelet.Formats.Json.Tokens;
using Gluelet.Time;
using Gluelet.Types;

namespace Gluelet.Formats.Json.Decoding;

/// <summary>Which scalars a type takes, by Spark's rules.</summary>
internal unsafe interface IValueParser<T>
    where T : unmanaged
{
    /// <summary>The quick way, for values that also leave an inferred type as it is. It may read 16 bytes past the token.</summary>
    static abstract bool TryParseUsual(byte* text, Token token, T* value);

    static abstract bool TryParse(
        ReadOnlySpan<byte> content,
        Token token,
        DataType type,
        JsonOptions options,
        out T value
    );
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

    public static bool TryParse(
        ReadOnlySpan<byte> content,
        Token token,
        DataType type,
        JsonOptions options,
        out T value
    ) => T.TryParse(token.Kind == TokenKind.Integer ? content : [], NumberStyles.AllowLeadingSign, null, out value);
}

internal readonly unsafe struct DoubleParser : IValueParser<double>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryParseUsual(byte* text, Token token, double* value)
    {
        if (token.Kind is not (TokenKind.Integer or TokenKind.Fraction))
            return false;
        *value = Numbers.TryParseShortDouble(text, token.Length, out double number)
            ? number
            : ParseLong(text, token.Length);
        return true;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double ParseLong(byte* text, int length) =>
        FastDoubleParser.ParseDouble(new ReadOnlySpan<byte>(text, length));

    public static bool TryParse(
        ReadOnlySpan<byte> content,
        Token token,
        DataType type,
        JsonOptions options,
        out double value
    )
    {
        // .NET's own NaN has its sign bit set, which some engines print.
        value = content switch
        {
            [(byte)'N', ..] => double.Abs(double.NaN),
            [(byte)'-', ..] => double.NegativeInfinity,
            _ => double.PositiveInfinity,
        };
        return options.Syntax.NonNumericNumbers && LenientTokenizer.IsNonFinite(content);
    }
}

internal readonly unsafe struct FloatParser : IValueParser<float>
{
    public static bool TryParseUsual(byte* text, Token token, float* value) =>
        token.Kind is TokenKind.Integer or TokenKind.Fraction
        && float.TryParse(new ReadOnlySpan<byte>(text, token.Length), NumberStyles.Float, null, out *value);

    public static bool TryParse(
        ReadOnlySpan<byte> content,
        Token token,
        DataType type,
        JsonOptions options,
        out float value
    )
    {
        bool isNonFinite = DoubleParser.TryParse(content, token, type, options, out double wide);
        value = (float)wide;
        return isNonFinite;
    }
}

internal readonly unsafe struct DecimalParser : IValueParser<Int128>
{
    public static bool TryParseUsual(byte* text, Token token, Int128* value) => false;

    public static bool TryParse(
        ReadOnlySpan<byte> content,
        Token token,
        DataType type,
        JsonOptions options,
        out Int128 value
    )
    {
        value = 0;
        return DecimalText.TryParse(Numbers.WithoutCommas(content), out DecimalText number)
            && number.TryScale((DecimalType)type, out value);
    }
}

internal readonly unsafe struct DateParser : IValueParser<int>
{
    public static bool TryParseUsual(byte* text, Token token, int* value) => false;

    public static bool TryParse(
        ReadOnlySpan<byte> content,
        Token token,
        DataType type,
        JsonOptions options,
        out int value
    )
    {
        value = 0;
        return token.IsString && options.Records.Times.TryParseDate(content, out value);
    }
}

internal readonly unsafe struct TimestampParser : IValueParser<long>
{
    private const long MaxSeconds = long.MaxValue / Epoch.MicrosPerSecond;

    public static bool TryParseUsual(byte* text, Token token, long* value) => false;

    public static bool TryParse(
        ReadOnlySpan<byte> content,
        Token token,
        DataType type,
        JsonOptions options,
        out long value
    )
    {
        value = 0;
        if (type.Kind == TypeKind.TimestampNtz)
            return token.IsString && options.Records.Times.TryParseTimestampNtz(content, out value);
        if (token.IsString)
            return options.Records.Times.TryParseTimestamp(content, out value);
        if (
            token.Kind != TokenKind.Integer
            || !long.TryParse(content, out long seconds)
            || seconds is > MaxSeconds or < -MaxSeconds
        )
            return false;
        value = seconds * Epoch.MicrosPerSecond;
        return true;
    }
}
