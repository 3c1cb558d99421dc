using System.Runtime.InteropServices;
using System.Text;
using Gluelet.Time;

namespace Gluelet.Types.Values;

/// <summary>
/// The one conversion of a value to a type, for every format and every transform. docs/values.md gives its rules.
/// A reader may have a fast path for values that are plainly exact, and must hand all others to this.
/// </summary>
internal readonly struct ScalarConverter(ConversionRule rule, DateTimeFormats times)
{
    /// <summary>The size of the widest result, a decimal.</summary>
    public const int MaxBytes = 16;

    /// <param name="type">Any scalar type but string and binary, which take a value's text as it is.</param>
    /// <param name="output">Gets the value as Arrow stores it. A boolean is one byte.</param>
    /// <returns>False if the rule refuses the value.</returns>
    public bool TryConvert(Scalar value, DataType type, Span<byte> output)
    {
        value = value.Trimmed();
        NumberConversion numbers = new(rule, times.Locale);
        TimeConversion clock = new(rule, times);
        return type.Kind switch
        {
            TypeKind.Boolean => Write(ToBoolean(value), output),
            TypeKind.Byte => Write((sbyte?)numbers.ToInteger(value, sbyte.MaxValue), output),
            TypeKind.Short => Write((short?)numbers.ToInteger(value, short.MaxValue), output),
            TypeKind.Int => Write((int?)numbers.ToInteger(value, int.MaxValue), output),
            TypeKind.Long => Write(numbers.ToInteger(value, long.MaxValue), output),
            TypeKind.Float => Write(numbers.ToFloat(value), output),
            TypeKind.Double => Write(numbers.ToDouble(value), output),
            TypeKind.Decimal => Write(numbers.ToDecimal(value, (DecimalType)type), output),
            TypeKind.Date => Write(clock.ToDate(value), output),
            TypeKind.Timestamp => Write(clock.ToTimestamp(value), output),
            TypeKind.TimestampNtz => Write(clock.ToTimestampNtz(value), output),
            _ => false,
        };
    }

    public bool Fits(Scalar value, DataType type) => TryConvert(value, type, stackalloc byte[MaxBytes]);

    private static bool Write<T>(T? value, Span<byte> output)
        where T : unmanaged
    {
        if (value is T known)
            MemoryMarshal.Write(output, in known);
        return value is not null;
    }

    private bool? ToBoolean(Scalar value)
    {
        if (rule == ConversionRule.JsonSchema && value.Kind != ScalarKind.Boolean)
            return null;
        if (Ascii.EqualsIgnoreCase(value.Text, "true"u8))
            return true;
        if (Ascii.EqualsIgnoreCase(value.Text, "false"u8))
            return false;
        // Redshift and PostgreSQL unload booleans so.
        if (value is { Kind: ScalarKind.Cell, Text: [(byte)'t' or (byte)'f'] })
            return value.Text[0] == 't';
        if (rule != ConversionRule.Cast)
            return null;
        if (value.IsNumber)
            return new NumberConversion(rule).ToDouble(value) != 0;
        return Encoding.UTF8.GetString(value.Text).ToLowerInvariant() switch
        {
            "t" or "y" or "yes" or "1" => true,
            "f" or "n" or "no" or "0" => false,
            _ => null,
        };
    }
}
