using Gluelet.Options;
using NodaTime;

namespace Gluelet.Time;

/// <summary>Spark's date and time options, and the reading of text by them.</summary>
internal sealed record DateTimeFormats
{
    public static DateTimeFormats Default { get; } = new();

    public DateTimeZone Zone { get; init; } = DateTimeZone.Utc;

    public JavaPattern? Date { get; init; }

    public JavaPattern? Timestamp { get; init; }

    public JavaPattern? TimestampNtz { get; init; }

    /// <summary>Whether text that misses its pattern is tried by the loose rules.</summary>
    public bool FallsBack { get; init; }

    public static DateTimeFormats From(OptionSet options) =>
        new()
        {
            Zone = options.Parsed("timeZone", TimeZones.Parse) ?? DateTimeZone.Utc,
            Date = options.Parsed("dateFormat", JavaPattern.Parse),
            Timestamp = options.Parsed("timestampFormat", JavaPattern.Parse),
            TimestampNtz = options.Parsed("timestampNTZFormat", JavaPattern.Parse),
            FallsBack = options.Flag("enableDateTimeParsingFallback") ?? false,
        };

    public bool TryParseDate(ReadOnlySpan<byte> text, out int days)
    {
        days = 0;
        if (
            Date is not null
            && PatternReader.TryRead(Date, text, out DateTimeFields fields)
            && fields.TryDays(out days)
        )
            return true;
        if (Date is not null && !FallsBack)
            return false;

        // Spark 1.5 wrote dates as days since 1970, and Spark still reads them.
        return (LooseDateTime.TryParseDate(text, out fields) && fields.TryDays(out days))
            || int.TryParse(text, out days);
    }

    public bool TryParseTimestamp(ReadOnlySpan<byte> text, out long micros)
    {
        if (!TryRead(Timestamp, text, out micros, out DateTimeZone? zone))
            return false;
        micros = Epoch.ToInstant(micros, zone ?? Zone);
        return true;
    }

    public bool TryParseTimestampNtz(ReadOnlySpan<byte> text, out long micros) =>
        TryRead(TimestampNtz, text, out micros, out DateTimeZone? zone) && zone is null;

    private bool TryRead(JavaPattern? pattern, ReadOnlySpan<byte> text, out long wallClock, out DateTimeZone? zone)
    {
        DateTimeFields fields = default;
        wallClock = 0;
        bool read =
            (
                pattern is not null
                && PatternReader.TryRead(pattern, text, out fields)
                && fields.TryWallClock(out wallClock)
            )
            || (
                (pattern is null || FallsBack)
                && LooseDateTime.TryParseTimestamp(text, out fields)
                && fields.TryWallClock(out wallClock)
            );
        zone = fields.Zone;
        return read;
    }
}
