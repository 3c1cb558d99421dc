namespace Gluelet.Time;

/// <summary>
/// Times of day and intervals, which a table holds as text. It is spelt as in DuckDB, so that a cast gives them back.
/// </summary>
internal static class DurationText
{
    private const int MaxOffsetSeconds = (16 * 3600) - 1;

    public static string Clock(long ticks, long ticksPerSecond)
    {
        (long seconds, long fraction) = (Math.Abs(ticks / ticksPerSecond), Math.Abs(ticks % ticksPerSecond));
        string digits = fraction == 0 ? "" : "." + (ticksPerSecond + fraction).ToString()[1..].TrimEnd('0');
        return $"{(ticks < 0 ? "-" : "")}{seconds / 3600:00}:{seconds / 60 % 60:00}:{seconds % 60:00}{digits}";
    }

    /// <summary>40 bits of microseconds, and 24 of the offset, counted down from the largest.</summary>
    public static string ClockWithOffset(long bits)
    {
        long offset = MaxOffsetSeconds - (bits & 0xFF_FFFF);
        int length =
            offset % 3600 == 0 ? 2
            : offset % 60 == 0 ? 5
            : 8;
        return Clock(bits >>> 24, 1000_000) + (offset < 0 ? '-' : '+') + Clock(Math.Abs(offset), 1)[..length];
    }

    public static string Interval(long micros) =>
        Interval(0, (int)(micros / Epoch.MicrosPerDay), micros % Epoch.MicrosPerDay);

    public static string Interval(int months, int days, long micros)
    {
        string[] parts = [.. Part(months / 12, "year"), .. Part(months % 12, "month"), .. Part(days, "day")];
        return string.Join(' ', micros != 0 || parts.Length == 0 ? [.. parts, Clock(micros, 1000_000)] : parts);

        static string[] Part(int count, string unit) =>
            count == 0 ? [] : [$"{count} {unit}{(count is 1 or -1 ? "" : "s")}"];
    }
}
