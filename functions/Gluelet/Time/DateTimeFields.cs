using NodaTime;

namespace Gluelet.Time;

/// <summary>What a text said about a moment, before it is checked against the calendar.</summary>
internal struct DateTimeFields()
{
    public int Year = 1970;
    public int? Month;
    public int? Day;
    public int? DayOfYear;
    public DayOfWeek? Weekday;
    public int Hour;
    public int Minute;
    public int Second;
    public int Microsecond;
    public bool IsAfternoon;
    public bool IsBeforeCommonEra;
    public bool HasNanoseconds;

    /// <summary>Whether the text was nothing but a year's digits.</summary>
    public bool IsBareYear;
    public DateTimeZone? Zone;

    /// <summary>False for a day that does not exist, and as in Java for fields that contradict each other.</summary>
    public readonly bool TryDays(out int days)
    {
        int year = IsBeforeCommonEra ? 1 - Year : Year;
        if (DayOfYear is not int ordinal)
            return Epoch.TryDays(year, Month ?? 1, Day ?? 1, out days) && (Day is null || IsOnWeekday(days));

        Epoch.TryDays(year, 1, 1, out days);
        days += ordinal - 1;
        (int Year, int Month, int Day) date = Epoch.DateOf(days);
        return date == (year, Month ?? date.Month, Day ?? date.Day) && IsOnWeekday(days);
    }

    public readonly bool TryWallClock(out long micros)
    {
        micros = 0;
        int hour = IsAfternoon && Hour < 12 ? Hour + 12 : Hour;
        if (hour > 23 || Minute > 59 || Second > 59 || Math.Abs(Year) > 290_000 || !TryDays(out int days))
            return false;
        long seconds = (hour * 60L + Minute) * 60 + Second;
        micros = days * Epoch.MicrosPerDay + seconds * Epoch.MicrosPerSecond + Microsecond;
        return true;
    }

    private readonly bool IsOnWeekday(int days) => Weekday is null || Weekday == Epoch.WeekdayOf(days);
}
