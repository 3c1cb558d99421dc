using System.Globalization;
using System.Text;
using NodaTime;

namespace Gluelet.Time;

/// <summary>Spark's rules for casting text to a date or a timestamp, and eight digits as a date.</summary>
internal static class LooseDateTime
{
    /// <summary>A date ignores whatever follows a blank or a T.</summary>
    public static bool TryParseDate(ReadOnlySpan<byte> text, out DateTimeFields fields)
    {
        TextCursor cursor = new(text[Ascii.Trim(text)]);
        return TakeDate(ref cursor, maxYearDigits: 7, out fields);
    }

    public static bool TryParseTimestamp(ReadOnlySpan<byte> text, out DateTimeFields fields)
    {
        TextCursor cursor = new(text[Ascii.Trim(text)]);
        if (!TakeDate(ref cursor, maxYearDigits: 6, out fields))
            return false;
        if (cursor.AtEnd)
            return true;
        cursor.Rest = cursor.Rest[1..];
        if (!cursor.TakeNumber(1, 2, out fields.Hour))
            return false;
        if (!cursor.Take(':'))
            return cursor.AtEnd;
        if (!cursor.TakeNumber(1, 2, out fields.Minute))
            return false;
        if (cursor.Take(':'))
        {
            if (!cursor.TakeNumber(1, 2, out fields.Second))
                return false;
            if (cursor.Take('.'))
                cursor.TakeFraction(0, int.MaxValue, ref fields);
        }

        if (cursor.AtEnd)
            return true;
        fields.Zone =
            cursor.Rest is [(byte)'Z'] ? DateTimeZone.Utc
            : cursor.Rest.Length > 64 ? null
            : TimeZones.Find(Encoding.UTF8.GetString(cursor.Rest).Trim());
        return fields.Zone is not null;
    }

    /// <summary>Reads <c>20260301</c>.</summary>
    public static bool TryParseCompactDate(ReadOnlySpan<byte> text, out DateTimeFields fields)
    {
        fields = new();
        if (text.Length != "yyyyMMdd".Length || !int.TryParse(text, NumberStyles.None, null, out int digits))
            return false;
        fields.Year = digits / 10_000;
        fields.Month = digits / 100 % 100;
        fields.Day = digits % 100;
        return true;
    }

    /// <summary>Leaves the cursor at the end, or on the blank or T after a full date.</summary>
    private static bool TakeDate(ref TextCursor cursor, int maxYearDigits, out DateTimeFields fields)
    {
        if (TryParseCompactDate(cursor.Rest, out fields))
        {
            cursor.Rest = [];
            return true;
        }

        bool negative = !cursor.Take('+') && cursor.Take('-');
        if (!cursor.TakeNumber(4, maxYearDigits, out int year) || year > 5_000_000)
            return false;
        fields.Year = negative ? -year : year;
        fields.IsBareYear = cursor.AtEnd;
        if (!cursor.Take('-'))
            return cursor.AtEnd;
        if ((fields.Month = cursor.TakeNumber(1, 2)) is null)
            return false;
        if (!cursor.Take('-'))
            return cursor.AtEnd;
        fields.Day = cursor.TakeNumber(1, 2);
        return fields.Day is not null && cursor.Rest is [] or [(byte)' ' or (byte)'T', ..];
    }
}
