using Gluelet.Formats.Json.Tokens;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Formats.Json.Inference;

/// <summary>Spark's types for single values.</summary>
internal static class ScalarInference
{
    /// <summary>The type of a scalar that is neither null nor an empty string.</summary>
    public static DataType TypeOf(Tape tape, Token scalar, RecordOptions options)
    {
        if (scalar.IsString && tape.Timestamps?.Contains(scalar.Start) == true && !options.PrimitivesAsString)
            return DataType.Timestamp;
        if (scalar.IsString)
            return options.PrefersDecimal || options.InfersTimestamps
                ? TypeOfText(tape.ContentOf(scalar), options)
                : DataType.String;
        ReadOnlySpan<byte> text = tape.ContentOf(scalar);
        return scalar.Kind switch
        {
            _ when options.PrimitivesAsString => DataType.String,
            TokenKind.True or TokenKind.False => DataType.Boolean,
            TokenKind.Integer when long.TryParse(text, out _) => DataType.Long,
            TokenKind.Fraction when !options.PrefersDecimal => DataType.Double,
            _ => DecimalText.TryParse(text, out DecimalText number) ? number.Type ?? DataType.Double : DataType.Double,
        };
    }

    /// <summary>The kind of a value that is not null.</summary>
    public static TypeKind KindOf(Tape tape, Token value, RecordOptions options) =>
        value.Kind switch
        {
            TokenKind.Object => TypeKind.Struct,
            TokenKind.Array => TypeKind.Array,
            TokenKind.Integer when value.Length <= 18 && !options.PrimitivesAsString => TypeKind.Long,
            _ => value.IsBlankString ? TypeKind.String : TypeOf(tape, value, options).Kind,
        };

    private static DataType TypeOfText(ReadOnlySpan<byte> text, RecordOptions options)
    {
        ScalarConverter exact = new(ConversionRule.Exact, options.Times);
        Scalar value = new(ScalarKind.Text, text);
        bool isNumber = DecimalText.TryParse(
            DecimalText.WithoutMarks(value.Trimmed().Text, options.Times.Locale),
            out DecimalText number
        );
        if (options.PrefersDecimal && isNumber && number.Type is DecimalType type && exact.Fits(value, type))
            return type;

        // Bare digits are a postcode as often as a time, unless the job's own pattern reads them.
        bool mayBeTime = options.InfersTimestamps && (!isNumber || options.Times.Timestamp is not null);
        return mayBeTime && options.Times.InstantOf(text) is not null && exact.Fits(value, DataType.Timestamp)
            ? DataType.Timestamp
            : DataType.String;
    }
}
