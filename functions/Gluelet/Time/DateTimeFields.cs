using NodaTime;

namespace Gluelet.Time;

/// <summary>What a text said about a moment, before it is checked against the calendar.</summary>
internal struct DateTimeFields()
{
    public int Year = 1970,
        Month = 1,
        Day = 1,
        DayOfYear,
        Hour,
        Minute,
        Second,
        Microsecond;
    public bool IsAfternoon,
        IsBeforeCommonEra;
    public DateTimeZone? Zone;

    public readonly bool TryDays(out int days)
    {
        int year = IsBeforeCommonEra ? 1 - Year : Year;
        if (!Epoch.TryDays(year, Month, Day, out days))
            return false;
        if (DayOfYear == 0)
            return true;
        Epoch.TryDays(year, 1, 1, out days);
        days += DayOfYear - 1;
        return Epoch.DateOf(days).Year == year;
    }

    public readonly bool TryWallClock(out long micros)
    {
        micros = 0;
        int hour = IsAfternoon && Hour < 12 ? Hour + 12 : Hour;
        if (hour > 23 || Minute > 59 || Second > 59 || Math.Abs(Year) > 290_000 || !TryDays(out int days))
            return false;
        micros =
            days * Epoch.MicrosPerDay + ((hour * 60L + Minute) * 60 + Second) * Epoch.MicrosPerSecond + Microsecond;
        return true;
    }
}
