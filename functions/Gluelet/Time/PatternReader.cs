using System.Buffers;
using System.Globalization;
using System.Text;

namespace Gluelet.Time;

/// <summary>Reads text by a <see cref="JavaPattern"/>. Names are English and ignore case.</summary>
internal static class PatternReader
{
    private static readonly byte[][] s_months = Names(DateTimeFormatInfo.InvariantInfo.MonthNames[..12]);
    private static readonly byte[][] s_days = Names(DateTimeFormatInfo.InvariantInfo.DayNames);
    private static readonly byte[][] s_halves = Names(["AM", "PM"]);
    private static readonly byte[][] s_eras = Names(["AD", "BC"]);
    private static readonly SearchValues<byte> s_zoneCharacters = SearchValues.Create(
        "+-:/_0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"u8
    );
    private static readonly SearchValues<byte> s_offsetCharacters = SearchValues.Create(":0123456789"u8);

    public static bool TryRead(JavaPattern pattern, ReadOnlySpan<byte> text, out DateTimeFields fields)
    {
        fields = new();
        TextCursor cursor = new(text);
        return TakeAll(pattern.Parts, ref cursor, ref fields) && cursor.AtEnd;
    }

    private static bool TakeAll(IReadOnlyList<PatternPart> parts, ref TextCursor cursor, ref DateTimeFields fields)
    {
        for (int i = 0; i < parts.Count; i++)
        {
            if (!Take(parts[i], ref cursor, ref fields))
                return false;
        }

        return true;
    }

    private static bool Take(PatternPart part, ref TextCursor cursor, ref DateTimeFields fields)
    {
        int count = part.Count,
            index;
        switch (part.Letter)
        {
            case '\'':
                return cursor.TakeIgnoringCase(part.Literal);
            case '[':
                TextCursor ahead = cursor;
                DateTimeFields more = fields;
                if (!TakeAll(part.Optional!, ref ahead, ref more))
                    return true;
                cursor = ahead;
                fields = more;
                return true;
            case 'y' or 'u':
                if (!cursor.TakeNumber(count, count == 2 ? 2 : Math.Max(4, Math.Min(count, 6)), out fields.Year))
                    return false;
                fields.Year += count == 2 ? 2000 : 0;
                return true;
            case 'M' or 'L' when count > 2:
                fields.Month = TakeName(ref cursor, s_months, whole: count > 3) + 1;
                return fields.Month > 0;
            case 'M' or 'L':
                return (fields.Month = cursor.TakeNumber(count, 2)) is not null;
            case 'd':
                return (fields.Day = cursor.TakeNumber(count, 2)) is not null;
            case 'D':
                return (fields.DayOfYear = cursor.TakeNumber(count, 3)) > 0;
            case 'E':
                fields.Weekday = (DayOfWeek)(index = TakeName(ref cursor, s_days, whole: count > 3));
                return index >= 0;
            case 'a':
                fields.IsAfternoon = (index = TakeName(ref cursor, s_halves, whole: true)) == 1;
                return index >= 0;
            case 'G':
                fields.IsBeforeCommonEra = (index = TakeName(ref cursor, s_eras, whole: true)) == 1;
                return index >= 0;
            case 'H' or 'k' or 'K' or 'h':
                int hours = part.Letter is 'H' or 'k' ? 24 : 12,
                    first = part.Letter is 'k' or 'h' ? 1 : 0;
                if (!cursor.TakeNumber(count, 2, out int hour) || hour < first || hour >= first + hours)
                    return false;
                fields.Hour = hour % hours;
                return true;
            case 'm':
                return cursor.TakeNumber(count, 2, out fields.Minute);
            case 's':
                return cursor.TakeNumber(count, 2, out fields.Second);
            case 'S':
                return cursor.TakeFraction(1, count, ref fields);
            default:
                return TakeZone(
                    ref cursor,
                    ref fields,
                    offsetOnly: part.Letter is 'X' or 'x' || part is { Letter: 'Z', Count: not 4 }
                );
        }
    }

    private static bool TakeZone(ref TextCursor cursor, ref DateTimeFields fields, bool offsetOnly)
    {
        ReadOnlySpan<byte> rest = cursor.Rest;
        if (rest.IsEmpty || (offsetOnly && rest[0] is not ((byte)'Z' or (byte)'+' or (byte)'-')))
            return false;
        int more = rest[1..].IndexOfAnyExcept(offsetOnly ? s_offsetCharacters : s_zoneCharacters);
        int length = more < 0 ? rest.Length : more + 1;
        fields.Zone = TimeZones.Find(Encoding.UTF8.GetString(rest[..length]));
        cursor.Rest = rest[length..];
        return fields.Zone is not null;
    }

    private static int TakeName(ref TextCursor cursor, byte[][] names, bool whole)
    {
        for (int i = 0; i < names.Length; i++)
        {
            if (cursor.TakeIgnoringCase(whole ? names[i] : names[i].AsSpan(0, 3)))
                return i;
        }

        return -1;
    }

    private static byte[][] Names(string[] names) => [.. names.Select(Encoding.ASCII.GetBytes)];
}
