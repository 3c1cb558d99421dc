using NodaTime;

namespace Gluelet.Time;

/// <summary>
/// Java's old calendar, which is Julian before 15 October 1582. Rebasing gives the proleptic Gregorian date or time
/// that reads the same, as Spark does. Noda Time's Julian calendar covers too few years for what a file may hold.
/// </summary>
/// <param name="zoneName">Where the writer's clocks were.</param>
internal sealed class JulianCalendar(string zoneName)
{
    public const int FirstGregorianDay = -141_427;

    private const long MicrosPerSecond = 1_000_000;
    private const long MicrosPerDay = 86_400 * MicrosPerSecond;

    /// <summary>1 March of the Julian year 0. Years that start in March end with their leap day.</summary>
    private const int MarchOfYearZero = -719_470;
    private const int DaysInFourYears = 1461;

    /// <summary>From this instant on, Java's old and new time zones agree.</summary>
    private const long StartOf1900 = -2_208_988_800 * MicrosPerSecond;

    private readonly DateTimeZone? _zone = TimeZones.Find(zoneName);

    public static long RebaseDays(long days)
    {
        if (days >= FirstGregorianDay)
            return days;
        long year = Epoch.FloorDivide(4 * (days - MarchOfYearZero) + 3, DaysInFourYears);
        long droppedLeapDays = Epoch.FloorDivide(year, 100) - Epoch.FloorDivide(year, 400);

        // The calendars agree in the third century, after two leap days are dropped.
        return days + 2 - droppedLeapDays;
    }

    public static long RebaseWallClock(long micros)
    {
        long day = Epoch.FloorDivide(micros, MicrosPerDay);
        return micros + (RebaseDays(day) - day) * MicrosPerDay;
    }

    /// <summary>
    /// An instant as Java's old time zones show it. Before 1900 they have today's standard offset, where the new ones
    /// have the local mean time.
    /// </summary>
    public static long ToOldWallClock(long micros, DateTimeZone zone) =>
        micros >= StartOf1900
            ? Epoch.ToWallClock(micros, zone)
            : micros + zone.GetZoneInterval(Instant.MaxValue).StandardOffset.Seconds * MicrosPerSecond;

    public long RebaseMicroseconds(long micros)
    {
        if (micros >= StartOf1900)
            return micros;
        DateTimeZone zone = _zone
            ?? throw new BadDataException($"its old times are in the unknown zone '{Printable.Excerpt(zoneName)}'");

        long clock = RebaseWallClock(ToOldWallClock(micros, zone));
        long nearInstant = clock - OffsetAt(zone, clock);
        return clock - OffsetAt(zone, nearInstant);
    }

    private static long OffsetAt(DateTimeZone zone, long micros)
    {
        long seconds = Epoch.FloorDivide(micros, MicrosPerSecond);
        Instant instant = Instant.FromUnixTimeSeconds(Math.Max(seconds, NodaConstants.BclEpoch.ToUnixTimeSeconds()));
        return zone.GetUtcOffset(instant).Seconds * MicrosPerSecond;
    }
}
