using Gluelet.Time;

namespace Gluelet.Types.Values;

/// <summary>The part of <see cref="ScalarConverter"/> that makes dates and timestamps. Null is a refusal.</summary>
internal readonly struct TimeConversion(ConversionRule rule, DateTimeFormats times)
{
    /// <summary>Enough for the year 9999, and few enough that the microseconds fit a long.</summary>
    private const int NanosDigits = 21;

    private static readonly DecimalType s_microseconds = new(18, 6);
    private static readonly DecimalType s_whole = new(NanosDigits, 0);

    public int? ToDate(Scalar value)
    {
        long? days = value.Kind switch
        {
            ScalarKind.Date => value.SinceEpoch,
            ScalarKind.Timestamp => DayOf(Epoch.ToWallClock(value.SinceEpoch, times.Zone)),
            ScalarKind.TimestampNtz => DayOf(value.SinceEpoch),
            ScalarKind.Text or ScalarKind.Cell => DayOfText(value.Text),
            ScalarKind.Number when rule is ConversionRule.Exact or ConversionRule.Named => DayOfDigits(value.Text),
            _ => null,
        };
        return days is long day && Epoch.IsDayInRange(day) ? (int)day : null;
    }

    public long? ToTimestamp(Scalar value) =>
        InRange(
            value.Kind switch
            {
                ScalarKind.Timestamp => value.SinceEpoch,
                ScalarKind.TimestampNtz => Epoch.ToInstant(value.SinceEpoch, times.Zone),
                ScalarKind.Date => MidnightOf(value.SinceEpoch) is long midnight
                    ? Epoch.ToInstant(midnight, times.Zone)
                    : null,
                _ when IsCount(value) => InstantOfCount(value.Text),
                ScalarKind.Text or ScalarKind.Cell => InstantOfText(value.Text),
                ScalarKind.Number or ScalarKind.Floating => InstantOfSeconds(value.Text),
                _ => null,
            }
        );

    public long? ToTimestampNtz(Scalar value) =>
        InRange(
            value.Kind switch
            {
                ScalarKind.TimestampNtz => value.SinceEpoch,
                ScalarKind.Timestamp => Epoch.ToWallClock(value.SinceEpoch, times.Zone),
                ScalarKind.Date => MidnightOf(value.SinceEpoch),
                _ when IsCount(value) => InstantOfCount(value.Text),
                ScalarKind.Text or ScalarKind.Cell => Read(times.TimestampNtz, value.Text) is { Zone: null } local
                    ? local.WallClock
                    : null,
                _ => null,
            }
        );

    private static long? InRange(long? micros) => micros is long time && Epoch.IsInRange(time) ? time : null;

    private static long? MidnightOf(long days) => Epoch.IsDayInRange(days) ? days * Epoch.MicrosPerDay : null;

    private static long? DayOfDigits(ReadOnlySpan<byte> digits) =>
        LooseDateTime.TryParseCompactDate(digits, out DateTimeFields fields) && fields.TryDays(out int days)
            ? days
            : null;

    private long? DayOf(long wallClock) =>
        rule == ConversionRule.Exact && wallClock % Epoch.MicrosPerDay != 0
            ? null
            : Epoch.FloorDivide(wallClock, Epoch.MicrosPerDay);

    private long? DayOfText(ReadOnlySpan<byte> text)
    {
        if (DayByPattern(text) is int days)
            return days;
        if (times.Date is not null && !times.FallsBack)
            return null;
        if (rule is ConversionRule.Named or ConversionRule.JsonSchema)
            return DayAsSparkReadsIt(text);
        if ((Read(pattern: null, text) ?? Read(times.Timestamp, text)) is not ParsedTime time)
            return null;
        return DayOf(time.Zone is null ? time.WallClock : Epoch.ToWallClock(time.InstantIn(times.Zone), times.Zone));
    }

    private int? DayByPattern(ReadOnlySpan<byte> text) =>
        times.Date is not null
        && PatternReader.TryRead(times.Date, text, out DateTimeFields fields)
        && fields.TryDays(out int days)
        && (rule != ConversionRule.Exact || (fields.TryWallClock(out long clock) && clock % Epoch.MicrosPerDay == 0))
            ? days
            : null;

    /// <summary>Whatever follows the date is ignored.</summary>
    private long? DayAsSparkReadsIt(ReadOnlySpan<byte> text)
    {
        if (LooseDateTime.TryParseDate(text, out DateTimeFields fields))
            return fields.TryDays(out int days) ? days : null;

        // Spark 1.5 wrote dates to JSON as days since 1970, and Spark still reads them.
        return rule == ConversionRule.JsonSchema && int.TryParse(text, out int count) ? count : null;
    }

    private long? InstantOfText(ReadOnlySpan<byte> text)
    {
        if (Read(times.Timestamp, text) is ParsedTime time)
            return time.InstantIn(times.Zone);
        if (rule is ConversionRule.JsonSchema or ConversionRule.Cast)
            return null;

        // A column of dates and times is a timestamp, whichever patterns they have.
        long? days = times.Date is null
            ? new TimeConversion(ConversionRule.Exact, times).DayOfText(text)
            : DayByPattern(text);
        return days is long day && MidnightOf(day) is long midnight ? Epoch.ToInstant(midnight, times.Zone) : null;
    }

    /// <summary>Digits that the job's own pattern reads, such as <c>yyyyMMddHHmm</c>, are no count.</summary>
    private bool IsCount(Scalar value) =>
        times.EpochUnit is not null
        && (value.IsNumber || (value.IsText && !FitsPattern(value.Text)))
        && DecimalText.TryParse(value.Text, out _);

    private bool FitsPattern(ReadOnlySpan<byte> text) =>
        times.Timestamp is not null && PatternReader.TryRead(times.Timestamp, text, out _);

    private long? InstantOfCount(ReadOnlySpan<byte> text)
    {
        if (
            !DecimalText.TryParse(text, out DecimalText count)
            || !count.TryScale(s_whole, out Int128 whole, rounds: false)
        )
            return null;
        int places = times.EpochUnit!.Value.For(whole).PlacesOfNanos();
        if (rule == ConversionRule.Exact && !count.IsExactAt(places - 3))
            return null;
        if (!count.TryScale(new(NanosDigits, places), out Int128 nanos, rounds: false))
            return null;
        return (long)((nanos < 0 ? nanos - 999 : nanos) / 1000);
    }

    private long? InstantOfSeconds(ReadOnlySpan<byte> text)
    {
        if (!DecimalText.TryParse(text, out DecimalText seconds))
            return null;
        bool isRefused = rule switch
        {
            ConversionRule.Exact => !seconds.IsExactAt(s_microseconds.Scale),
            ConversionRule.JsonSchema => text.ContainsAny(".eE"u8),
            _ => false,
        };
        return !isRefused && seconds.TryScale(s_microseconds, out Int128 micros) ? (long)micros : null;
    }

    private ParsedTime? Read(JavaPattern? pattern, ReadOnlySpan<byte> text) =>
        times.Read(pattern, text) is ParsedTime time && !(rule == ConversionRule.Exact && time.IsInexact) ? time : null;
}
