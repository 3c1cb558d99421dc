using System.Globalization;
using System.Numerics;
using System.Text;
using csFastFloat;
using Gluelet.Columns;
using Gluelet.Time;
using Gluelet.Types;

namespace Gluelet.Formats;

/// <summary>Spark's types for untyped text, such as a CSV cell or a folder's name, and the reading of such text as a type.</summary>
internal sealed record TextValues(DateTimeFormats Times)
{
    private const int DateLength = 10;

    public static TextValues Default { get; } = new(DateTimeFormats.Default);

    public byte[] NaN { get; init; } = [.. "NaN"u8];

    public byte[] PositiveInfinity { get; init; } = [.. "Inf"u8];

    public byte[] NegativeInfinity { get; init; } = [.. "-Inf"u8];

    public bool PrefersDate { get; init; } = true;

    /// <summary>The narrowest type that holds the values of both.</summary>
    public static DataType Join(DataType? a, DataType b) =>
        (a?.Kind, b.Kind) switch
        {
            _ when a is null || a == b => b,
            (TypeKind.Int or TypeKind.Long, TypeKind.Int or TypeKind.Long) => DataType.Long,
            (TypeKind.Int or TypeKind.Long or TypeKind.Decimal, TypeKind.Int or TypeKind.Long or TypeKind.Decimal) =>
                new DecimalType(Math.Max(DigitsOf(a), DigitsOf(b)), 0),
            (
                TypeKind.Int
                    or TypeKind.Long
                    or TypeKind.Decimal
                    or TypeKind.Double,
                TypeKind.Int
                    or TypeKind.Long
                    or TypeKind.Decimal
                    or TypeKind.Double
            ) => DataType.Double,
            (TypeKind.Date or TypeKind.Timestamp, TypeKind.Date or TypeKind.Timestamp) => DataType.Timestamp,
            _ => DataType.String,
        };

    public DataType TypeOf(ReadOnlySpan<byte> text)
    {
        text = Trim(text);
        ReadOnlySpan<byte> digits = text is [(byte)'-' or (byte)'+', ..] ? text[1..] : text;
        if (IsDigits(digits))
        {
            return digits.Length < 10 || TryInteger(text, out int _) ? DataType.Int
                : TryInteger(text, out long _) ? DataType.Long
                : DecimalText.TryParse(text, out DecimalText number) && number.Type is DecimalType type ? type
                : DataType.Double;
        }
        if (TryDouble(text, out _))
            return DataType.Double;

        // Spark's loose rules would also take a code such as 1234-5 for a date.
        bool startsWithDate = text.Length >= DateLength && text[4] == '-' && text[7] == '-';
        if (
            PrefersDate
            && (Times.Date is not null || (startsWithDate && text.Length == DateLength))
            && TryDate(text, out _)
        )
            return DataType.Date;
        if ((Times.Timestamp is not null || startsWithDate) && Times.TryParseTimestamp(text, out _))
            return DataType.Timestamp;
        return TryBoolean(text, out _) ? DataType.Boolean : DataType.String;
    }

    /// <summary>Appends nothing, and returns false, if the text is no value of the type.</summary>
    public bool TryAppend(ReadOnlySpan<byte> text, DataType type, ColumnBuilder column)
    {
        if (type.Kind is TypeKind.String or TypeKind.Binary)
        {
            column.AppendBytes(text);
            return true;
        }
        text = Trim(text);
        switch (type.Kind)
        {
            case TypeKind.Boolean when TryBoolean(text, out bool flag):
                column.AppendBoolean(flag);
                return true;
            case TypeKind.Byte:
                return TryInteger(text, out sbyte tiny) && Put(tiny);
            case TypeKind.Short:
                return TryInteger(text, out short small) && Put(small);
            case TypeKind.Int:
                return TryInteger(text, out int medium) && Put(medium);
            case TypeKind.Long:
                return TryInteger(text, out long large) && Put(large);
            case TypeKind.Float:
                return TryDouble(text, out double wide)
                    && float.IsFinite((float)wide) == double.IsFinite(wide)
                    && Put((float)wide);
            case TypeKind.Double:
                return TryDouble(text, out double real) && Put(real);
            case TypeKind.Decimal:
                return DecimalText.TryParse(text, out DecimalText number)
                    && number.TryScale((DecimalType)type, out Int128 unscaled)
                    && Put(unscaled);
            case TypeKind.Date:
                return TryDate(text, out int days) && Put(days);
            case TypeKind.Timestamp:
                return TryTimestamp(text, out long instant) && Put(instant);
            case TypeKind.TimestampNtz:
                return Times.TryParseTimestampNtz(text, out long wallClock) && Put(wallClock);
            default:
                return false;
        }

        bool Put<T>(T value)
            where T : unmanaged
        {
            column.Append(value);
            return true;
        }
    }

    public static ReadOnlySpan<byte> Trim(ReadOnlySpan<byte> text) =>
        text is [> (byte)' ', .., > (byte)' '] ? text : text[Ascii.Trim(text)];

    private static int DigitsOf(DataType type) =>
        type is DecimalType number ? number.Precision
        : type.Kind == TypeKind.Int ? 10
        : 20;

    private static bool IsDigits(ReadOnlySpan<byte> text) =>
        !text.IsEmpty && !text.ContainsAnyExceptInRange((byte)'0', (byte)'9');

    private static bool TryInteger<T>(ReadOnlySpan<byte> text, out T value)
        where T : unmanaged, IBinaryInteger<T> =>
        T.TryParse(text, NumberStyles.AllowLeadingSign, NumberFormatInfo.InvariantInfo, out value);

    private static bool TryBoolean(ReadOnlySpan<byte> text, out bool value) =>
        (value = Ascii.EqualsIgnoreCase(text, "true"u8)) || Ascii.EqualsIgnoreCase(text, "false"u8);

    private bool TryDouble(ReadOnlySpan<byte> text, out double value)
    {
        // A number too large for a double, such as the id 12e4567, is no infinity.
        if (DecimalText.TryParse(text, out _))
            return FastDoubleParser.TryParseDouble(text, out value) && double.IsFinite(value);

        // .NET's own NaN has its sign bit set, which some engines print.
        value =
            text.SequenceEqual(NaN) ? double.Abs(double.NaN)
            : text.SequenceEqual(PositiveInfinity) || text.SequenceEqual("Infinity"u8) ? double.PositiveInfinity
            : text.SequenceEqual(NegativeInfinity) || text.SequenceEqual("-Infinity"u8) ? double.NegativeInfinity
            : 0;
        return value != 0;
    }

    /// <summary>Without a pattern, 20260305 would be read as a count of days.</summary>
    private bool TryDate(ReadOnlySpan<byte> text, out int days) =>
        Times.TryParseDate(text, out days) && (Times.Date is not null || !TryInteger(text, out long _));

    private bool TryTimestamp(ReadOnlySpan<byte> text, out long micros)
    {
        if (Times.TryParseTimestamp(text, out micros))
            return true;
        if (
            !TryDate(text, out int days)
            || Math.Abs((long)days) > 3_000_000
            || (Times.Date is null && text.Length != DateLength)
        )
            return false;
        micros = Epoch.ToInstant(days * 86_400L * Epoch.MicrosPerSecond, Times.Zone);
        return true;
    }
}
