using NodaTime;

namespace Gluelet.Time;

/// <summary>Zones by name or offset. Noda Time carries its own zone data, which Lambda's image may lack.</summary>
internal static class TimeZones
{
    public static DateTimeZone Parse(string text) =>
        FindRegion(text)
        ?? throw new FormatException(
            $"expected a zone such as UTC, +03:00 or Asia/Seoul, found '{Printable.Excerpt(text)}'"
        );

    /// <summary>The zone that follows a time in a text.</summary>
    public static DateTimeZone? Find(string text) =>
        text is "PST" or "CST" or "CET" or "EET" or "WET" or "MET"
            ? new StandardTimeZone(FindRegion(text)!)
            : FindRegion(text);

    /// <summary>Null for a name that is not known.</summary>
    public static DateTimeZone? FindRegion(string text)
    {
        if (text is "Z" or "UTC" or "GMT" or "UT")
            return DateTimeZone.Utc;
        int sign = text.AsSpan().IndexOfAny('+', '-');
        if (sign >= 0 && text[..sign] is "" or "UTC" or "GMT" or "UT")
            return FromOffset(text.AsSpan(sign));
        return DateTimeZoneProviders.Tzdb.GetZoneOrNull(
            text switch
            {
                "PST" => "America/Los_Angeles",
                "CST" => "America/Chicago",
                "PDT" => "Etc/GMT+7",
                "MDT" => "Etc/GMT+6",
                "CDT" => "Etc/GMT+5",
                "EDT" => "Etc/GMT+4",
                "WEST" => "Etc/GMT-1",
                "CEST" => "Etc/GMT-2",
                "EEST" => "Etc/GMT-3",
                "IST" => "Asia/Kolkata",
                "JST" => "Asia/Tokyo",
                "KST" => "Asia/Seoul",
                _ => text,
            }
        );
    }

    /// <summary>Reads +h, +hh, +h:m, +hh:mm, +hhmm, +hh:mm:ss and +hhmmss.</summary>
    private static DateTimeZone? FromOffset(ReadOnlySpan<char> text)
    {
        int seconds = 0,
            unit = 3600;
        for (ReadOnlySpan<char> rest = text[1..]; unit == 3600 || !rest.IsEmpty; unit /= 60)
        {
            if (unit < 3600 && rest[0] == ':')
                rest = rest[1..];
            int digits = rest.Length > 1 && char.IsAsciiDigit(rest[1]) ? 2 : 1;
            if (
                unit == 0
                || rest.IsEmpty
                || !char.IsAsciiDigit(rest[0])
                || int.Parse(rest[..digits]) is not (< 60 and int part)
            )
                return null;
            seconds += part * unit;
            rest = rest[digits..];
        }

        return seconds <= 18 * 3600
            ? DateTimeZone.ForOffset(Offset.FromSeconds(text[0] == '-' ? -seconds : seconds))
            : null;
    }
}
