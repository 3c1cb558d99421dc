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

    /// <summary>Reads text by a pattern, or without one by the loose rules.</summary>
    public ParsedTime? Read(JavaPattern? pattern, ReadOnlySpan<byte> text)
    {
        if (
            pattern is not null
            && PatternReader.TryRead(pattern, text, out DateTimeFields fields)
            && fields.TryWallClock(out long micros)
        )
            return new(micros, fields.Zone, IsInexact: false);
        if (pattern is not null && !FallsBack)
            return null;
        return LooseDateTime.TryParseTimestamp(text, out fields) && fields.TryWallClock(out micros)
            ? new(micros, fields.Zone, fields.HasNanoseconds || fields.IsBareYear)
            : null;
    }

    public long? InstantOf(ReadOnlySpan<byte> text) => Read(Timestamp, text)?.InstantIn(Zone);
}
