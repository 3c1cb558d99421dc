using System.Globalization;
using System.Text;
using System.Text.Unicode;
using Gluelet.Columns;
using Gluelet.Formats.Json.Writing;
using Gluelet.Time;
using Gluelet.Types;

namespace Gluelet.Transforms;

/// <summary>Casts values to a scalar type.</summary>
/// <param name="isExact">True refuses what would lose anything. False cuts and rounds, as Spark's <c>cast</c> does.</param>
internal sealed class ScalarCast(DataType to, DateTimeFormats times, bool isExact)
{
    /// <summary>From here on a double may be a whole number that was rounded when it was read.</summary>
    private const double FirstInexactWhole = 1L << 53;

    private static readonly DecimalType s_whole = new(DecimalType.MaxPrecision, 0);

    private readonly ByteBuffer _text = new();
    private readonly ColumnJson _json = new();

    /// <param name="refused">Gets the index of each value that could not be cast, and so is null.</param>
    public Column Apply(Column column, List<int> refused)
    {
        if (column.IsAllNull)
            return Column.Nulls(to, column.Length);
        ColumnBuilder output = new(to);
        List<NamedColumn> kinds =
            column.Type.Choices is null || (to.Kind, column.Type.Kind) is (TypeKind.String, TypeKind.String)
                ? []
                : column.Members();
        for (int i = 0; i < column.Length; i++)
        {
            Column source = column;
            foreach (NamedColumn kind in kinds)
                source = kind.Column.IsValid(i) ? kind.Column : source;
            if (source.IsValid(i) && TryAppend(source, i, output))
                continue;
            output.AppendNull();
            if (source.IsValid(i))
                refused.Add(i);
        }
        return new(to, output.Build());
    }

    private static long? IntegerAt(Column column, int index) =>
        column.Type.Kind switch
        {
            TypeKind.Byte => column.Data.Values<sbyte>()[index],
            TypeKind.Short => column.Data.Values<short>()[index],
            TypeKind.Int => column.Data.Values<int>()[index],
            TypeKind.Long => column.Data.Values<long>()[index],
            _ => null,
        };

    private static bool Append<T>(T? value, ColumnBuilder output)
        where T : unmanaged
    {
        if (value is T known)
            output.Append(known);
        return value is not null;
    }

    private bool TryAppend(Column column, int index, ColumnBuilder output)
    {
        if (to.Kind is TypeKind.String or TypeKind.Binary)
            return TryAppendBytes(column, index, output);
        if (column.Type.IsNested || column.Type.Kind == TypeKind.Binary)
            return false;
        if (to.Kind == TypeKind.Boolean && Boolean(column, index) is bool flag)
        {
            output.AppendBoolean(flag);
            return true;
        }
        return to.Kind switch
        {
            TypeKind.Byte => Append((sbyte?)Whole(column, index, sbyte.MaxValue), output),
            TypeKind.Short => Append((short?)Whole(column, index, short.MaxValue), output),
            TypeKind.Int => Append((int?)Whole(column, index, int.MaxValue), output),
            TypeKind.Long => Append(Whole(column, index, long.MaxValue), output),
            TypeKind.Float => Append(Single(column, index), output),
            TypeKind.Double => Append(Real(column, index), output),
            TypeKind.Decimal => Append(Scaled(column, index, (DecimalType)to, rounds: true), output),
            TypeKind.Date => Append(Days(column, index), output),
            TypeKind.Timestamp or TypeKind.TimestampNtz => Append(Micros(column, index), output),
            _ => false,
        };
    }

    private bool TryAppendBytes(Column column, int index, ColumnBuilder output)
    {
        ReadOnlySpan<byte> text = Text(column, index);
        if (
            to.Kind == TypeKind.String
                ? column.Type.Kind == TypeKind.Binary && !Utf8.IsValid(text)
                : column.Type.Kind != TypeKind.String
        )
            return false;
        output.AppendBytes(text);
        return true;
    }

    private ReadOnlySpan<byte> Text(Column column, int index)
    {
        if (column.Type.Kind is TypeKind.String or TypeKind.Binary)
            return column.Data.BytesAt(index);
        _text.Clear();
        if (IntegerAt(column, index) is long whole && whole.TryFormat(_text.Reserve(20), out int digits))
            _text.Length = digits;
        else if (column.Type.IsNested)
            _json.Write(column, index, _text);
        else
            _text.Append(ScalarText.Of(column.Data, column.Type, index));
        return _text.Written;
    }

    private ReadOnlySpan<byte> Trimmed(Column column, int index) => Text(column, index).Trim(" \t\r\n"u8);

    private bool? Boolean(Column column, int index) =>
        Encoding.UTF8.GetString(Trimmed(column, index)).ToLowerInvariant() switch
        {
            "true" => true,
            "false" => false,
            _ when isExact => null,
            "t" or "y" or "yes" or "1" => true,
            "f" or "n" or "no" or "0" => false,
            _ => column.Type.Kind <= TypeKind.Decimal ? Real(column, index) != 0 : null,
        };

    /// <summary>What only an explicit cast takes as a number.</summary>
    private long? Counted(Column column, int index) =>
        isExact
            ? null
            : column.Type.Kind switch
            {
                TypeKind.Boolean => column.Data.BooleanAt(index) ? 1 : 0,
                TypeKind.Timestamp => Epoch.FloorDivide(column.Data.Values<long>()[index], Epoch.MicrosPerSecond),
                _ => null,
            };

    private long? Whole(Column column, int index, long max) =>
        (IntegerAt(column, index) ?? Counted(column, index) ?? Scaled(column, index, s_whole, rounds: false))
            is Int128 whole
        && whole <= max
        && whole >= -max - 1
            ? (long)whole
            : null;

    private Int128? Scaled(Column column, int index, DecimalType type, bool rounds)
    {
        if (
            isExact
            && column.Type.Kind == TypeKind.Double
            && Math.Abs(column.Data.Values<double>()[index]) >= FirstInexactWhole
        )
            return null;
        return
            DecimalText.TryParse(Trimmed(column, index), out DecimalText number)
            && (!isExact || number.IsExactAt(type.Scale))
            && number.TryScale(type, out Int128 unscaled, rounds)
            ? unscaled
            : null;
    }

    private double? Real(Column column, int index)
    {
        if (column.Type.Kind == TypeKind.Double)
            return column.Data.Values<double>()[index];
        if ((IntegerAt(column, index) ?? Counted(column, index)) is long whole)
            return !isExact || (Int128)(double)whole == whole ? whole : null;
        ReadOnlySpan<byte> text = Trimmed(column, index);
        if (!double.TryParse(text, NumberStyles.Float, null, out double real))
            return null;
        if (!DecimalText.TryParse(text, out DecimalText number))
            return double.IsNaN(real) ? double.Abs(real) : real;
        bool losesDigits = column.Type is DecimalType own
            ? !DecimalText.TryParse(Encoding.UTF8.GetBytes(real.ToString("R")), out DecimalText back)
                || !back.TryScale(own, out Int128 same)
                || same != column.Data.Values<Int128>()[index]
            : number.IsExactAt(0) && number.TryScale(s_whole, out Int128 digits) && (Int128)real != digits;
        return double.IsInfinity(real) || (isExact && losesDigits) ? null : real;
    }

    /// <summary>0.1 fits a float, though its bits differ: it prints the same.</summary>
    private float? Single(Column column, int index) =>
        Real(column, index) is double real
        && (
            !double.IsFinite(real)
            || (
                float.IsFinite((float)real)
                && (!isExact || (float)real == real || double.Parse(((float)real).ToString("R")) == real)
            )
        )
            ? (float)real
            : null;

    private int? Days(Column column, int index)
    {
        if (column.Type.Kind == TypeKind.String && times.Date is not null)
            return times.TryParseDate(Trimmed(column, index), out int days) ? days : null;
        if (column.Type.Kind < TypeKind.String)
            return null;
        if (
            column.Type.Kind == TypeKind.String
            && DateTimeFormats.Default.TryParseTimestampNtz(Trimmed(column, index), out long wallClock)
        )
            return DayOf(wallClock);
        return Micros(column, index) is long micros
            ? DayOf(column.Type.Kind == TypeKind.TimestampNtz ? micros : Epoch.ToWallClock(micros, times.Zone))
            : null;
    }

    private int? DayOf(long wallClock) =>
        isExact && wallClock % Epoch.MicrosPerDay != 0 ? null : (int)Epoch.FloorDivide(wallClock, Epoch.MicrosPerDay);

    private long? Micros(Column column, int index) =>
        column.Type.Kind switch
        {
            TypeKind.Timestamp or TypeKind.TimestampNtz => column.Data.Values<long>()[index],
            TypeKind.Date => Epoch.ToInstant(
                column.Data.Values<int>()[index] * Epoch.MicrosPerDay,
                to.Kind == TypeKind.TimestampNtz ? NodaTime.DateTimeZone.Utc : times.Zone
            ),
            TypeKind.String when to.Kind == TypeKind.TimestampNtz => times.TryParseTimestampNtz(
                Trimmed(column, index),
                out long micros
            )
                ? micros
                : null,
            TypeKind.String => times.TryParseTimestamp(Trimmed(column, index), out long micros) ? micros : null,
            _ => to.Kind == TypeKind.Timestamp ? (long?)Scaled(column, index, new(18, 6), rounds: true) : null,
        };
}
