using System.Text;
using Apache.Arrow;
using Gluelet.Schemas;
using Gluelet.Time;

namespace Gluelet.Columns;

/// <summary>A scalar as Spark casts it to a string.</summary>
internal static class ScalarText
{
    public static string Of(ArrayData array, DataType type, int index) => type.Kind switch
    {
        TypeKind.Boolean => array.BooleanAt(index) ? "true" : "false",
        TypeKind.Byte => array.Values<sbyte>()[index].ToString(),
        TypeKind.Short => array.Values<short>()[index].ToString(),
        TypeKind.Int => array.Values<int>()[index].ToString(),
        TypeKind.Long => array.Values<long>()[index].ToString(),
        TypeKind.Float => JavaNotation(array.Values<float>()[index].ToString("R")),
        TypeKind.Double => JavaNotation(array.Values<double>()[index].ToString("R")),
        TypeKind.Decimal => Decimal(array.Values<Int128>()[index], ((DecimalType)type).Scale),
        TypeKind.Date => Epoch.DateText(array.Values<int>()[index]),
        TypeKind.Timestamp or TypeKind.TimestampNtz => Epoch.TimestampText(array.Values<long>()[index]),
        _ => Encoding.UTF8.GetString(array.BytesAt(index)),
    };

    private static string Decimal(Int128 unscaled, int scale)
    {
        string digits = Int128.Abs(unscaled).ToString().PadLeft(scale + 1, '0');
        return (unscaled < 0 ? "-" : "") + (scale == 0 ? digits : digits.Insert(digits.Length - scale, "."));
    }

    /// <summary>Java writes a point always, and an exponent outside 0.001 to 10,000,000.</summary>
    private static string JavaNotation(string shortest)
    {
        if (!char.IsAsciiDigit(shortest[^1]))
            return shortest;
        string sign = shortest[0] == '-' ? "-" : "";
        string[] parts = shortest[sign.Length..].Split('E'), halves = parts[0].Split('.');
        string padded = string.Concat(halves), digits = padded.Trim('0');
        if (digits.Length == 0)
            return sign + "0.0";

        int exponent = (parts.Length > 1 ? int.Parse(parts[1]) : 0) + halves[0].Length - 1 - (padded.Length - padded.TrimStart('0').Length);
        return sign + exponent switch
        {
            < -3 or >= 7 => $"{digits.PadRight(2, '0').Insert(1, ".")}E{exponent}",
            < 0 => "0." + new string('0', -exponent - 1) + digits,
            _ => digits.PadRight(exponent + 2, '0').Insert(exponent + 1, "."),
        };
    }
}
