using System.Globalization;
using System.Text;
using NodaTime;

namespace Gluelet.Time;

/// <summary>Writes a moment by a <see cref="JavaPattern"/>, with English names, as Spark does.</summary>
internal static class PatternWriter
{
    /// <param name="zone">Null for a date or a wall-clock time, which leave out the parts that name a zone.</param>
    public static string Write(JavaPattern pattern, long micros, DateTimeZone? zone)
    {
        long wallClock = zone is null ? micros : Epoch.ToWallClock(micros, zone);
        long days = Epoch.FloorDivide(wallClock, Epoch.MicrosPerDay);
        return Write(
            pattern,
            days,
            wallClock - days * Epoch.MicrosPerDay,
            (int)((wallClock - micros) / Epoch.MicrosPerSecond),
            zone
        );
    }

    public static string WriteDate(JavaPattern pattern, int days) => Write(pattern, days, 0, 0, null);

    /// <summary>
    /// An offset as the pattern letter x writes it when it is repeated <paramref name="count"/> times.
    /// </summary>
    public static string OffsetText(int seconds, int count)
    {
        int size = Math.Abs(seconds);
        string colon = count is 3 or 5 ? ":" : "";
        return $"{(seconds < 0 ? '-' : '+')}{size / 3600:00}"
            + (count > 1 || size % 3600 != 0 ? $"{colon}{size / 60 % 60:00}" : "")
            + (count > 3 && size % 60 != 0 ? $"{colon}{size % 60:00}" : "");
    }

    private static string Write(JavaPattern pattern, long days, long microOfDay, int offset, DateTimeZone? zone)
    {
        StringBuilder text = new();
        (int year, int month, int day) = Epoch.DateOf(days);
        int second = (int)(microOfDay / Epoch.MicrosPerSecond),
            hour = second / 3600;
        DateTimeFormatInfo names = DateTimeFormatInfo.InvariantInfo;
        Append(pattern.Parts);
        return text.ToString();

        void Append(IReadOnlyList<PatternPart> parts)
        {
            foreach (PatternPart part in parts)
            {
                if (part.Optional is not null)
                    Append(part.Optional);
                else
                    text.Append(
                        part.Literal is not null
                            ? Encoding.UTF8.GetString(part.Literal)
                            : TextOf(part.Letter, part.Count)
                    );
            }
        }

        string TextOf(char letter, int count) =>
            letter switch
            {
                'G' => year > 0 ? "AD" : "BC",
                'y' or 'u' => Padded(count == 2 ? Math.Abs(year % 100) : year, count),
                'M' or 'L' => count < 3 ? Padded(month, count)
                : count == 3 ? names.GetAbbreviatedMonthName(month)
                : names.GetMonthName(month),
                'd' => Padded(day, count),
                'D' => Padded(Epoch.TryDays(year, 1, 1, out int first) ? days - first + 1 : 0, count),
                'E' => (count < 4 ? names.AbbreviatedDayNames : names.DayNames)[(days % 7 + 11) % 7],
                'a' => hour < 12 ? "AM" : "PM",
                'H' => Padded(hour, count),
                'k' => Padded(hour == 0 ? 24 : hour, count),
                'K' => Padded(hour % 12, count),
                'h' => Padded((hour + 11) % 12 + 1, count),
                'm' => Padded(second / 60 % 60, count),
                's' => Padded(second % 60, count),
                'S' => Padded(microOfDay % Epoch.MicrosPerSecond * 1000, 9)[..count],
                _ when zone is null => "",
                'V' or 'z' => zone.Id,
                'X' => offset == 0 ? "Z" : OffsetText(offset, count),
                'x' => OffsetText(offset, count),
                'Z' when count < 4 => OffsetText(offset, 2),
                'Z' when count > 4 => offset == 0 ? "Z" : OffsetText(offset, 5),
                _ => "GMT" + (offset == 0 ? "" : OffsetText(offset, 5)),
            };
    }

    private static string Padded(long number, int digits) => number.ToString($"D{digits}");
}
