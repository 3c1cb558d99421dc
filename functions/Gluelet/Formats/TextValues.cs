using System.Net;
using Gluelet.Columns;
using Gluelet.Time;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Formats;

/// <summary>
/// Infers a type for untyped text, such as a CSV cell or a folder's name, and reads such text as a type.
/// </summary>
internal sealed record TextValues(DateTimeFormats Times)
{
    private const int DateLength = 10;

    /// <summary>Hours and months are padded to two digits. A longer number with a zero in front is a code.</summary>
    private const int MaxPaddedDigits = 2;

    private const int MinPhoneDigits = 7;

    public static TextValues Default { get; } = new(DateTimeFormats.Default);

    public byte[] NaN { get; init; } = [.. "NaN"u8];

    public byte[] PositiveInfinity { get; init; } = [.. "Inf"u8];

    public byte[] NegativeInfinity { get; init; } = [.. "-Inf"u8];

    public bool PrefersDate { get; init; } = true;

    /// <summary>Whether no option changes what <see cref="UsualText"/> reads.</summary>
    public bool TakesFastPath { get; init; } = Times == DateTimeFormats.Default;

    public DataType TypeOf(ReadOnlySpan<byte> text) => (TakesFastPath ? UsualTypeOf(text) : null) ?? AnyTypeOf(text);

    /// <summary>Appends nothing, and returns false, if the text is no value of the column's type.</summary>
    public bool TryAppend(ReadOnlySpan<byte> text, ColumnBuilder column, ConversionRule rule = ConversionRule.Exact) =>
        (TakesFastPath && TryAppendUsual(text, column)) || TryAppendAny(text, column, rule);

    private static bool TryAppendUsual(ReadOnlySpan<byte> text, ColumnBuilder column)
    {
        switch (column.Kind)
        {
            case TypeKind.String:
                column.AppendBytes(text);
                return true;
            case TypeKind.Int
                when UsualText.TryNumber(text, out long number, out int scale) && scale == 0 && number == (int)number:
                column.Append((int)number);
                return true;
            case TypeKind.Long when UsualText.TryNumber(text, out long number, out int scale) && scale == 0:
                column.Append(number);
                return true;
            case TypeKind.Double when UsualText.TryNumber(text, out long number, out int scale):
                column.Append(UsualText.ToDouble(number, scale));
                return true;
            case TypeKind.Boolean when text.SequenceEqual("true"u8) || text.SequenceEqual("false"u8):
                column.AppendBoolean(text[0] == 't');
                return true;
            case TypeKind.Date when UsualText.TryDate(text, out int days):
                column.Append(days);
                return true;
            case TypeKind.Timestamp when UsualText.TryTimestamp(text, out long micros):
                column.Append(micros);
                return true;
            default:
                return false;
        }
    }

    private DataType? UsualTypeOf(ReadOnlySpan<byte> text)
    {
        if (text is [_, _, _, _, (byte)'-', ..])
            return UsualText.TryTimestamp(text, out _) ? DataType.Timestamp
                : PrefersDate && UsualText.TryDate(text, out _) ? DataType.Date
                : null;
        if (UsualText.TryNumber(text, out long number, out int scale))
            return scale > 0 ? DataType.Double
                : number == (int)number ? DataType.Int
                : DataType.Long;
        return text.SequenceEqual("true"u8) || text.SequenceEqual("false"u8) ? DataType.Boolean : null;
    }

    private DataType AnyTypeOf(ReadOnlySpan<byte> text)
    {
        Scalar cell = new Scalar(ScalarKind.Cell, text).Trimmed();
        text = cell.Text;
        if (Times.Locale is not null && IsIPv4Address(text))
            return DataType.String;
        ReadOnlySpan<byte> digits = Times.Locale is null ? text : Times.Locale.ToPlain(text);
        if (DecimalText.TryParse(digits, out DecimalText number))
            return TypeOfNumber(cell, digits, number);
        if (NonFinite(text).Length > 0)
            return DataType.Double;

        // Spark's loose rules would also take a code such as 1234-5 for a date.
        ScalarConverter exact = new(ConversionRule.Exact, Times);
        bool startsWithDate = text.Length >= DateLength && text[4] == '-' && text[7] == '-';
        bool mayBeDate = Times.Date is not null || (startsWithDate && text.Length == DateLength);
        if (PrefersDate && mayBeDate && exact.Fits(cell, DataType.Date))
            return DataType.Date;
        if ((Times.Timestamp is not null || startsWithDate) && exact.Fits(cell, DataType.Timestamp))
            return DataType.Timestamp;
        // A lone t or f fits a boolean column, but does not make one.
        return text.Length > 1 && exact.Fits(cell, DataType.Boolean) ? DataType.Boolean : DataType.String;
    }

    private bool TryAppendAny(ReadOnlySpan<byte> text, ColumnBuilder column, ConversionRule rule)
    {
        ScalarConverter converter = new(rule, Times);
        Scalar cell = new(ScalarKind.Cell, text);
        if (column.TryAppend(cell, converter))
            return true;
        return NonFinite(cell.Trimmed().Text) is [_, ..] name
            && column.TryAppend(new(ScalarKind.Number, name), converter);
    }

    /// <summary>Where points mark thousands, <c>192.168.100.200</c> would pass for a number.</summary>
    private static bool IsIPv4Address(ReadOnlySpan<byte> text) =>
        text.Count((byte)'.') == 3 && IPAddress.IsValidUtf8(text);

    private static bool IsPhoneNumber(ReadOnlySpan<byte> text) =>
        text is [(byte)'+', .. { Length: >= MinPhoneDigits } digits]
        && !digits.ContainsAnyExceptInRange((byte)'0', (byte)'9');

    private DataType TypeOfNumber(Scalar cell, ReadOnlySpan<byte> plain, DecimalText number)
    {
        ScalarConverter exact = new(ConversionRule.Exact, Times);
        if (DecimalText.PaddedDigits(plain) > MaxPaddedDigits || IsPhoneNumber(plain))
            return DataType.String;
        if (!plain.ContainsAny(".eE"u8))
        {
            if (plain.Length < 10 || exact.Fits(cell, DataType.Int))
                return DataType.Int;
            if (exact.Fits(cell, DataType.Long))
                return DataType.Long;
            if (number.Type is DecimalType digits)
                return digits;
        }

        // A number that no double holds, such as the id 12e4567, stays text.
        return exact.Fits(cell, DataType.Double) ? DataType.Double : DataType.String;
    }

    /// <summary>The usual name of NaN or an infinity, or nothing for any other text.</summary>
    private ReadOnlySpan<byte> NonFinite(ReadOnlySpan<byte> text)
    {
        if (text.SequenceEqual(NaN))
            return "NaN"u8;
        if (
            text.SequenceEqual(PositiveInfinity)
            || text.SequenceEqual("Infinity"u8)
            || text.SequenceEqual("+Infinity"u8)
        )
            return "Infinity"u8;
        return text.SequenceEqual(NegativeInfinity) || text.SequenceEqual("-Infinity"u8) ? "-Infinity"u8 : [];
    }
}
