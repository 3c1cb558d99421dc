using System.Buffers.Text;
using System.Numerics;
using Apache.Arrow;
using Gluelet.Time;
using Gluelet.Types;

namespace Gluelet.Columns;

/// <summary>Scalars as UTF-8, the way Spark writes them in JSON and CSV, before any quoting.</summary>
internal static class ScalarWriter
{
    private const int MaxNumberBytes = 48;

    /// <summary>The value must not be null. Binary comes out as base64.</summary>
    public static void Write(ArrayData array, DataType type, int index, DateTimeFormats times, ByteBuffer output)
    {
        switch (type.Kind)
        {
            case TypeKind.Boolean:
                output.Append(array.BooleanAt(index) ? "true"u8 : "false"u8);
                break;
            case TypeKind.Byte:
                WriteNumber(array.Values<sbyte>()[index], output);
                break;
            case TypeKind.Short:
                WriteNumber(array.Values<short>()[index], output);
                break;
            case TypeKind.Int:
                WriteNumber(array.Values<int>()[index], output);
                break;
            case TypeKind.Long:
                WriteNumber(array.Values<long>()[index], output);
                break;
            case TypeKind.Float:
                WriteFloating(array.Values<float>()[index], output);
                break;
            case TypeKind.Double:
                WriteDouble(array.Values<double>()[index], output);
                break;
            case TypeKind.Decimal:
                WriteDecimal(array.Values<Int128>()[index], ((DecimalType)type).Scale, output);
                break;
            case TypeKind.Binary:
                WriteBase64(array.BytesAt(index), output);
                break;
            case TypeKind.Date when times.Date is null:
                WriteDate(array.Values<int>()[index], output);
                break;
            case TypeKind.Date:
                output.Append(PatternWriter.WriteDate(times.Date, array.Values<int>()[index]));
                break;
            case TypeKind.Timestamp when times.Timestamp is null:
                WriteInstant(array.Values<long>()[index], times, output);
                break;
            case TypeKind.Timestamp:
                output.Append(PatternWriter.Write(times.Timestamp, array.Values<long>()[index], times.Zone));
                break;
            case TypeKind.TimestampNtz when times.TimestampNtz is null:
                WriteWallClock(array.Values<long>()[index], output);
                break;
            case TypeKind.TimestampNtz:
                output.Append(PatternWriter.Write(times.TimestampNtz, array.Values<long>()[index], null));
                break;
            default:
                output.Append(array.BytesAt(index));
                break;
        }
    }

    public static void WriteInteger(long value, ByteBuffer output)
    {
        Utf8Formatter.TryFormat(value, output.Reserve(MaxNumberBytes), out int written);
        output.Length += written;
    }

    /// <summary>
    /// Most doubles came from a short decimal. If one of 13 digits at most reads back as the value, it is the shortest.
    /// </summary>
    public static void WriteDouble(double value, ByteBuffer output)
    {
        const long Scale = 1_000_000;
        double size = Math.Abs(value);
        long millionths = size is >= 0.001 and < 1e7 ? (long)(size * Scale + 0.5) : -1;
        if (millionths / (double)Scale != size)
        {
            WriteFloating(value, output);
            return;
        }

        if (value < 0)
            output.Append((byte)'-');
        WriteInteger(millionths / Scale, output);

        // The 1 in front keeps the fraction's zeros, and then gives way to the point.
        int point = output.Length;
        WriteInteger(Scale + millionths % Scale, output);
        output.Array[point] = (byte)'.';
        while (output.Length > point + 2 && output.Array[output.Length - 1] == '0')
            output.Length--;
    }

    private static void WriteNumber<T>(T value, ByteBuffer output, ReadOnlySpan<char> format = default)
        where T : IUtf8SpanFormattable
    {
        value.TryFormat(output.Reserve(MaxNumberBytes), out int written, format, null);
        output.Length += written;
    }

    /// <summary>
    /// The shortest digits that read back the same. Java writes a point always, and an exponent outside 0.001 to
    /// 10,000,000.
    /// </summary>
    private static void WriteFloating<T>(T value, ByteBuffer output)
        where T : IFloatingPointIeee754<T>
    {
        if (!T.IsFinite(value))
        {
            output.Append(
                T.IsNaN(value) ? "NaN"u8
                : T.IsNegative(value) ? "-Infinity"u8
                : "Infinity"u8
            );
            return;
        }

        if (T.IsNegative(value))
            output.Append((byte)'-');
        Span<byte> text = stackalloc byte[MaxNumberBytes];
        T.Abs(value).TryFormat(text, out int length, default, null);
        text = text[..length];
        int e = text.IndexOf((byte)'E'),
            exponent = e < 0 ? 0 : int.Parse(text[(e + 1)..]);
        text = e < 0 ? text : text[..e];
        int point = text.IndexOf((byte)'.'),
            wholeDigits = point < 0 ? text.Length : point;
        if (e < 0 && wholeDigits <= 7 && !text.StartsWith("0.000"u8))
        {
            output.Append(text);
            output.Append(point < 0 ? ".0"u8 : []);
            return;
        }

        if (point >= 0)
        {
            text[(point + 1)..].CopyTo(text[point..]);
            text = text[..^1];
        }

        ReadOnlySpan<byte> digits = text.Trim((byte)'0');
        output.Append(digits[0]);
        output.Append((byte)'.');
        output.Append(digits.Length > 1 ? digits[1..] : "0"u8);
        output.Append((byte)'E');
        WriteNumber(exponent + wholeDigits - 1 - text.IndexOfAnyExcept((byte)'0'), output);
    }

    public static void WriteDecimal(Int128 unscaled, int scale, ByteBuffer output)
    {
        if (unscaled < 0)
            output.Append((byte)'-');
        Span<byte> digits = stackalloc byte[MaxNumberBytes];
        Int128.Abs(unscaled).TryFormat(digits, out int length);
        output.Append(length > scale ? digits[..(length - scale)] : "0"u8);
        if (scale == 0)
            return;
        output.Append((byte)'.');
        for (int zeros = scale - length; zeros > 0; zeros--)
            output.Append((byte)'0');
        output.Append(digits[Math.Max(length - scale, 0)..length]);
    }

    private static void WriteBase64(ReadOnlySpan<byte> bytes, ByteBuffer output)
    {
        Base64.EncodeToUtf8(
            bytes,
            output.Reserve(Base64.GetMaxEncodedToUtf8Length(bytes.Length)),
            out _,
            out int written
        );
        output.Length += written;
    }

    private static void WriteDate(long days, ByteBuffer output)
    {
        (int year, int month, int day) = Epoch.DateOf(days);
        if (year > 9999)
            output.Append((byte)'+');
        WriteNumber(year, output, "D4");
        WritePart('-', month, output);
        WritePart('-', day, output);
    }

    private static void WriteInstant(long micros, DateTimeFormats times, ByteBuffer output)
    {
        long wallClock = Epoch.ToWallClock(micros, times.Zone);
        WriteWallClock(wallClock, output);
        if (wallClock == micros)
            output.Append((byte)'Z');
        else
            output.Append(PatternWriter.OffsetText((int)((wallClock - micros) / Epoch.MicrosPerSecond), 5));
    }

    /// <summary>Spark stops at milliseconds. A value that has more gets six digits here.</summary>
    private static void WriteWallClock(long micros, ByteBuffer output)
    {
        long days = Epoch.FloorDivide(micros, Epoch.MicrosPerDay);
        (long second, long fraction) = Math.DivRem(micros - days * Epoch.MicrosPerDay, Epoch.MicrosPerSecond);
        WriteDate(days, output);
        WritePart('T', (int)second / 3600, output);
        WritePart(':', (int)second / 60 % 60, output);
        WritePart(':', (int)second % 60, output);
        output.Append((byte)'.');
        WriteNumber(fraction, output, "D6");
        if (fraction % 1000 == 0)
            output.Length -= 3;
    }

    private static void WritePart(char before, int twoDigits, ByteBuffer output) =>
        output.Append([(byte)before, (byte)('0' + twoDigits / 10), (byte)('0' + twoDigits % 10)]);
}
