using NodaTime;
using NodaTime.TimeZones;

namespace Gluelet.Time;

/// <summary>Days and microseconds since 1970, in the proleptic Gregorian calendar.</summary>
internal static class Epoch
{
    public const long MicrosPerSecond = 1_000_000;
    public const long MicrosPerDay = 86_400 * MicrosPerSecond;

    private static readonly int s_firstDay = new DateOnly(1970, 1, 1).DayNumber;

    /// <summary>
    /// The Gregorian calendar repeats after 400 years, which brings any date into the range of <see cref="DateOnly"/>.
    /// </summary>
    private const int DaysPerCycle = 146_097;

    public static bool TryDays(int year, int month, int day, out int days)
    {
        days = 0;
        int cycles = (int)FloorDivide(year - 2000, 400),
            nearYear = year - 400 * cycles;
        if (month is < 1 or > 12 || day < 1 || day > DateTime.DaysInMonth(nearYear, month))
            return false;
        days = new DateOnly(nearYear, month, day).DayNumber - s_firstDay + cycles * DaysPerCycle;
        return true;
    }

    public static (int Year, int Month, int Day) DateOf(long days)
    {
        long cycles = FloorDivide(days, DaysPerCycle);
        DateOnly near = DateOnly.FromDayNumber((int)(days - cycles * DaysPerCycle) + s_firstDay);
        return (near.Year + 400 * (int)cycles, near.Month, near.Day);
    }

    public static DayOfWeek WeekdayOf(long days) => (DayOfWeek)(((days % 7) + 7 + (int)DayOfWeek.Thursday) % 7);

    /// <summary>
    /// Whether a day lies in the years 1 to 9999. One outside them comes of a wrong unit or a misread code.
    /// </summary>
    public static bool IsDayInRange(long days) =>
        days >= -s_firstDay && days <= DateOnly.MaxValue.DayNumber - s_firstDay;

    public static bool IsInRange(long micros) => IsDayInRange(FloorDivide(micros, MicrosPerDay));

    public static long Micros(DateTimeOffset instant) =>
        FloorDivide(instant.UtcTicks - DateTime.UnixEpoch.Ticks, TimeSpan.TicksPerMicrosecond);

    public static string DateText(long days)
    {
        (int year, int month, int day) = DateOf(days);
        return $"{year:0000}-{month:00}-{day:00}";
    }

    public static string TimestampText(long micros)
    {
        long days = FloorDivide(micros, MicrosPerDay);
        TimeOnly time = new((micros - days * MicrosPerDay) * TimeSpan.TicksPerMicrosecond);
        return $"{DateText(days)} {time:HH:mm:ss.FFFFFF}";
    }

    /// <summary>
    /// The instant of a wall-clock time. As in Java, a gap moves it forward and an overlap takes the earlier one.
    /// </summary>
    public static long ToInstant(long wallClockMicros, DateTimeZone zone)
    {
        if (zone.MinOffset == zone.MaxOffset)
            return wallClockMicros - zone.MinOffset.Seconds * MicrosPerSecond;
        Instant asIfUtc = Clamped(wallClockMicros);
        ZonedDateTime meant = zone.ResolveLocal(
            asIfUtc.InUtc().LocalDateTime,
            zone is StandardTimeZone ? StandardTimeZone.Resolver : Resolvers.LenientResolver
        );
        return wallClockMicros - (asIfUtc - meant.ToInstant()).BclCompatibleTicks / TimeSpan.TicksPerMicrosecond;
    }

    public static long ToWallClock(long micros, DateTimeZone zone) =>
        micros + zone.GetUtcOffset(Clamped(micros)).Seconds * MicrosPerSecond;

    public static long FloorDivide(long value, long divisor) => (value / divisor) - (value % divisor < 0 ? 1 : 0);

    /// <summary>Noda Time ends at the year 9999, and no zone has rules near there.</summary>
    private static Instant Clamped(long micros) =>
        Instant.FromUnixTimeSeconds(Math.Clamp(FloorDivide(micros, MicrosPerSecond), -60_000_000_000, 250_000_000_000));
}
