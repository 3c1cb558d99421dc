using Gluelet.Sql.Kernels;
using Gluelet.Sql.Spark.Syntax;
using Gluelet.Sql.Spark.Values;
using Gluelet.Time;
using Gluelet.Types;

namespace Gluelet.Sql.Spark.Functions;

internal static class Dates
{
    private static readonly string[] s_units =
    [
        "year",
        "quarter",
        "month",
        "week",
        "day",
        "hour",
        "minute",
        "second",
        "millisecond",
        "microsecond",
    ];

    public static SparkFunction[] All { get; } =
    [
        new("current_date curdate", "", DataType.Date, "current_date"),
        new("date to_date", "any", call => call.Cast(0, DataType.Date)),
        new("to_date", "any, constant", call =>
            call.Emitter.Cast(call.Apply("to_timestamp", call[0], call[1]), DataType.Date)
        ),
        new("make_date", "int, int, int", DataType.Date, args => MakeDate((long)args[0], (long)args[1], (long)args[2])),
        new("year quarter month day dayofmonth dayofyear weekofyear", "date", call =>
            call.Sql(DataType.Int, $"{call.Name}({{0}})")
        ),
        new("dayofweek", "date", DataType.Int, "dayofweek({0}) + 1"),
        new("weekday", "date", DataType.Int, "isodow({0}) - 1"),
        new("date_part datepart", "constant, any", Part) { Note = "Also `extract(FIELD FROM ...)`" },
        new("date_add dateadd", "date, integer", DataType.Date, "{0} + {1}::INT"),
        new("date_sub", "date, integer", DataType.Date, "{0} - {1}::INT"),
        new("datediff date_diff", "date, date", DataType.Int, "{0} - {1}"),
        new("add_months", "date, int", DataType.Date, "{0} + to_months({1})"),
        new("months_between", "timestamp, timestamp, boolean = true", DataType.Double, args =>
            MonthsBetween((long)args[0], (long)args[1], (bool)args[2])
        ),
        new("last_day", "date", DataType.Date, "last_day({0})"),
        new("next_day", "date, constant", NextDay),
        new("trunc", "date, constant", Truncate),
        new("unix_date", "date", DataType.Int, "{0} - DATE '1970-01-01'"),
        new("date_from_unix_date", "int", DataType.Date, "DATE '1970-01-01' + {0}"),
    ];

    /// <summary>DuckDB's word for a unit that Spark can truncate to. Null for any other.</summary>
    public static string? UnitOf(string word) =>
        word.ToLowerInvariant() switch
        {
            "yyyy" or "yy" => "year",
            "mon" or "mm" => "month",
            "dd" => "day",
            string unit when s_units.Contains(unit) => unit,
            _ => null,
        };

    private static Value Truncate(Call call) =>
        UnitOf(call.Text(1)) is ("year" or "quarter" or "month" or "week") and string unit
            ? call.Sql(DataType.Date, $"date_trunc('{unit}', {{0}})")
            : throw call.Unsupported($"the unit '{Printable.Excerpt(call.Text(1))}'");

    private static Value Part(Call call) =>
        call.Text(0).ToLowerInvariant() switch
        {
            ("year" or "quarter" or "month" or "day" or "hour" or "minute" or "dayofweek") and string field =>
                call.Apply(field, call[1]),
            "week" => call.Apply("weekofyear", call[1]),
            "dow" => call.Apply("dayofweek", call[1]),
            "doy" => call.Apply("dayofyear", call[1]),
            "dow_iso" or "dayofweek_iso" => call.Apply("+", call.Apply("weekday", call[1]), Value.Of(Literal.Of(1))),
            "second" => call.With(call.Apply("unix_micros", call[1]))
                .ByRow(new DecimalType(8, 6), args => SecondOf((long)args[0])),
            string other => throw call.Unsupported($"the field '{Printable.Excerpt(other)}'"),
        };

    private static BigDecimal SecondOf(long micros)
    {
        const long Minute = 60 * Epoch.MicrosPerSecond;
        return new(micros - (Epoch.FloorDivide(micros, Minute) * Minute), Scale: 6);
    }

    private static long? MakeDate(long year, long month, long day) =>
        Math.Abs(year) > 1_000_000 ? throw new OverflowException($"the year {year} is not supported")
        : Epoch.TryDays((int)year, (int)month, (int)day, out int days) ? days
        : null;

    private static Value NextDay(Call call)
    {
        string given = call.Text(1);
        DayOfWeek[] days =
        [
            .. Enum.GetValues<DayOfWeek>()
                .Where(day =>
                    new[] { $"{day}", $"{day}"[..2], $"{day}"[..3] }.Contains(given, StringComparer.OrdinalIgnoreCase)
                ),
        ];
        return days is [DayOfWeek wanted]
            ? call.Sql(DataType.Date, $"{{0}} + (1 + ({(int)wanted + 6} - dayofweek({{0}})) % 7)::INT")
            : throw call.Unsupported($"the day '{Printable.Excerpt(given)}'");
    }

    /// <summary>Whole where both have the same day of the month, or its last. Otherwise a month has 31 days.</summary>
    private static double MonthsBetween(long later, long earlier, bool rounds)
    {
        (long Months, int Day, bool IsLast, long Seconds) a = Split(later),
            b = Split(earlier);
        if (a.Day == b.Day || (a.IsLast && b.IsLast))
            return a.Months - b.Months;
        double months = a.Months - b.Months + ((((a.Day - b.Day) * 86_400L) + a.Seconds - b.Seconds) / (31 * 86_400.0));
        return rounds ? Math.Floor((months * 1e8) + 0.5) / 1e8 : months;

        static (long, int, bool, long) Split(long micros)
        {
            long days = Epoch.FloorDivide(micros, Epoch.MicrosPerDay);
            (int year, int month, int day) = Epoch.DateOf(days);
            return (
                (year * 12L) + month,
                day,
                Epoch.DateOf(days + 1).Day == 1,
                (micros - (days * Epoch.MicrosPerDay)) / Epoch.MicrosPerSecond
            );
        }
    }
}
