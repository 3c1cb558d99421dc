using System.Text;
using Gluelet.Sql.Spark.Values;
using Gluelet.Time;
using Gluelet.Types;
using NodaTime;
using Interval = Gluelet.Sql.Spark.Syntax.Interval;

namespace Gluelet.Sql.Spark.Functions;

/// <summary>The session's zone is UTC.</summary>
internal static class Timestamps
{
    private const string UsualPattern = "'yyyy-MM-dd HH:mm:ss'";

    /// <summary>DuckDB's functions take a timestamp with a zone through ICU, which is slow.</summary>
    private const string WallClock = "make_timestamp(epoch_us({0}))";

    public static SparkFunction[] All { get; } =
    [
        new("current_timestamp now", "", DataType.Timestamp, "now()"),
        new("timestampadd", "constant, int, timestamp", AddUnits)
        {
            Note = "Its unit is a bare word. Also `dateadd` with a unit",
        },
        new("timestampdiff", "constant, timestamp, timestamp", CountUnits)
        {
            Note = "The same. Also `datediff` with a unit",
        },
        new("timestamp to_timestamp try_to_timestamp", "any", call => call.Cast(0, DataType.Timestamp)),
        new("to_timestamp try_to_timestamp", "any, constant", Parse),
        new("date_format", "timestamp, constant", Format),
        new("hour minute second", "timestamp", call => call.Sql(DataType.Int, $"{call.Name}({WallClock})")),
        new("date_trunc", "constant, timestamp", Truncate),
        new("unix_timestamp", "", DataType.Long, "epoch_us(now()) // 1000000"),
        new("unix_timestamp to_unix_timestamp", $"any, constant = {UsualPattern}", call =>
            Count(call.With(Parse(call)), Epoch.MicrosPerSecond, floors: false)
        ),
        new("from_unixtime", $"bigint, constant = {UsualPattern}", call =>
            call.Apply("date_format", call.Cast(0, DataType.Timestamp), call[1])
        ),
        new("from_utc_timestamp", "timestamp, constant", call => Shift(call, Epoch.ToWallClock)),
        new("to_utc_timestamp", "timestamp, constant", call => Shift(call, Epoch.ToInstant)),
        new("timestamp_seconds", "number", call => call.Cast(0, DataType.Timestamp)),
        new("timestamp_millis", "integer", DataType.Timestamp, "make_timestamptz({0}::BIGINT * 1000)"),
        new("timestamp_micros", "integer", DataType.Timestamp, "make_timestamptz({0}::BIGINT)"),
        new("unix_seconds", "timestamp", call => Count(call, Epoch.MicrosPerSecond, floors: true)),
        new("unix_millis", "timestamp", call => Count(call, 1000, floors: true)),
        new("unix_micros", "timestamp", DataType.Long, "epoch_us({0})"),
    ];

    /// <param name="sign">1 to add the interval, and -1 to subtract it.</param>
    public static Value Add(Emitter emitter, Value time, Interval interval, int sign)
    {
        if (!Coercion.IsImplicit(time.Type, DataType.Timestamp) || (!time.Type.IsTime && interval.Months != 0))
            throw TranslationException.Unsupported($"{time.Type} plus this interval");
        DataType moved =
            time.Type == DataType.TimestampNtz || (time.Type == DataType.Date && !interval.HasTimeOfDay)
                ? time.Type
                : DataType.Timestamp;
        Value wallClock = Templates.Fill(
            DataType.TimestampNtz,
            $"{{0}} + to_months({sign * interval.Months}) + to_microseconds({sign * interval.Microseconds})",
            emitter.Cast(emitter.Cast(time, moved), DataType.TimestampNtz)
        );
        return emitter.Cast(emitter.Cast(wallClock, moved), Coercion.IsString(time.Type) ? time.Type : moved);
    }

    private static Interval UnitOf(Call call) =>
        Interval.Units.GetValueOrDefault(call.Text(0).ToLowerInvariant())
        ?? (
            call.Text(0).ToLowerInvariant() is "quarter"
                ? new(3, 0, false)
                : throw call.Unsupported($"the unit {Printable.Excerpt(call.Text(0))}")
        );

    private static Value AddUnits(Call call)
    {
        Interval unit = UnitOf(call);
        DataType type =
            ((Value)call.Syntax.Arguments[2]).Type == DataType.TimestampNtz
                ? DataType.TimestampNtz
                : DataType.Timestamp;
        string moved =
            $"{WallClock} + to_months({unit.Months} * {{1}}) + to_microseconds({unit.Microseconds} * {{1}}::BIGINT)";
        return call.Emitter.Cast(call.With(call[2], call[1]).Sql(DataType.TimestampNtz, moved), type);
    }

    /// <summary>Whole units. A month is whole once its day and its time of day have come round.</summary>
    private static Value CountUnits(Call call)
    {
        Interval unit = UnitOf(call);
        return call.ByRow(DataType.Long, args =>
            unit.Months == 0
                ? ((long)args[2] - (long)args[1]) / unit.Microseconds
                : (InLongMonths((long)args[2]) - InLongMonths((long)args[1])) / (32 * Epoch.MicrosPerDay * unit.Months)
        );

        static long InLongMonths(long micros)
        {
            long days = Epoch.FloorDivide(micros, Epoch.MicrosPerDay);
            (int year, int month, int day) = Epoch.DateOf(days);
            return checked(micros + (((((year * 12L) + month) * 32) + day - days) * Epoch.MicrosPerDay));
        }
    }

    private static Value Parse(Call call)
    {
        if (call[0].Type.IsTime)
            return call.Cast(0, DataType.Timestamp);
        if (call[0].Type.IsNested)
            throw call.Unsupported($"{call[0].Type}");
        if (call.Text(1).Contains("sS", StringComparison.Ordinal))
            throw call.Unsupported("a fraction that follows the seconds directly, which Spark cannot read,");
        DateTimeFormats formats = new() { Timestamp = call.Parsed(1, JavaPattern.Parse) };
        return call.With(call.Cast(0, DataType.String), call[1])
            .ByRow(DataType.Timestamp, args => formats.InstantOf(Encoding.UTF8.GetBytes((string)args[0])));
    }

    private static Value Format(Call call)
    {
        JavaPattern pattern = call.Parsed(1, JavaPattern.Parse);
        return call.ByRow(DataType.String, args =>
            Epoch.IsInRange((long)args[0])
                ? PatternWriter.Write(pattern, (long)args[0], DateTimeZone.Utc)
                : throw new GlueletException(
                    "a time outside the years 1 to 9999 cannot be formatted. Is it in milliseconds?"
                )
        );
    }

    private static Value Truncate(Call call) =>
        Dates.UnitOf(call.Text(0)) is string unit
            ? call.With(call[1])
                .Sql(DataType.Timestamp, $"make_timestamptz(epoch_us(date_trunc('{unit}', {WallClock})))")
            : throw call.Unsupported($"the unit '{Printable.Excerpt(call.Text(0))}'");

    private static Value Count(Call call, long unit, bool floors) =>
        call.Sql(
            DataType.Long,
            $"epoch_us({{0}}) // {unit}" + (floors ? $" - (epoch_us({{0}}) % {unit} < 0)::INT" : "")
        );

    private static Value Shift(Call call, Func<long, DateTimeZone, long> shift)
    {
        DateTimeZone zone = call.Parsed(1, TimeZones.Parse);
        return call.ByRow(DataType.Timestamp, args => shift((long)args[0], zone));
    }
}
