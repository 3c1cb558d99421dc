using Gluelet.Columns;
using Gluelet.Formats.Json.Decoding;
using Gluelet.Formats.Json.Tokens;
using Gluelet.Types;

namespace Gluelet.Formats.Json.Inference;

/// <summary>Spark's types for single values, and for columns that hold several.</summary>
internal static class ScalarInference
{
    private static readonly DecimalType s_longAsDecimal = new(20, 0);

    /// <summary>The type of a scalar that is neither null nor an empty string.</summary>
    public static DataType TypeOf(Tape tape, Token scalar, RecordOptions options)
    {
        if (scalar.IsString)
        {
            if (
                options.PrefersDecimal
                && DecimalText.TryParse(Numbers.WithoutCommas(tape.ContentOf(scalar)), out DecimalText quoted)
                && quoted.Type is DecimalType type
            )
                return type;
            return options.InfersTimestamps && options.Times.TryParseTimestamp(tape.ContentOf(scalar), out _)
                ? DataType.Timestamp
                : DataType.String;
        }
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

    public static DataType Join(DataType a, DataType b) =>
        (a.Kind, b.Kind) switch
        {
            _ when a == b => a,
            (TypeKind.Long or TypeKind.Decimal, TypeKind.Long or TypeKind.Decimal) => JoinDecimals(
                a as DecimalType ?? s_longAsDecimal,
                b as DecimalType ?? s_longAsDecimal
            ),
            (
                TypeKind.Long
                    or TypeKind.Decimal
                    or TypeKind.Double,
                TypeKind.Long
                    or TypeKind.Decimal
                    or TypeKind.Double
            ) => DataType.Double,
            _ => DataType.String,
        };

    private static DataType JoinDecimals(DecimalType a, DecimalType b)
    {
        int scale = Math.Max(a.Scale, b.Scale),
            precision = Math.Max(a.Precision - a.Scale, b.Precision - b.Scale) + scale;
        return precision > DecimalType.MaxPrecision ? DataType.Double : new DecimalType(precision, scale);
    }
}
