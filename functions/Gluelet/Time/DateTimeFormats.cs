using Gluelet.Options;
using NodaTime;

namespace Gluelet.Time;

/// <summary>Spark's options for dates, times and the locale, and the reading of text by them.</summary>
internal sealed record DateTimeFormats
{
    public static OptionGroup Declared { get; } = new();

    public static Option<DateTimeZone> ZoneOption { get; } =
        Declared.Parsed("timeZone", TimeZones.Parse, DateTimeZone.Utc);

    public static Option<JavaPattern?> TimestampOption { get; } = Declared.Parsed("timestampFormat", JavaPattern.Parse);

    private static readonly Option<JavaPattern?> s_date = Declared.Parsed("dateFormat", JavaPattern.Parse);
    private static readonly Option<JavaPattern?> s_timestampNtz = Declared.Parsed(
        "timestampNTZFormat",
        JavaPattern.Parse
    );
    private static readonly Option<bool> s_fallsBack = Declared.Flag("enableDateTimeParsingFallback", false);

    public static IReadOnlyList<Option> PatternOptions => [s_date, TimestampOption, s_timestampNtz];

    public static DateTimeFormats Default { get; } = new();

    public DateTimeZone Zone { get; init; } = DateTimeZone.Utc;

    public JavaPattern? Date { get; init; }

    public JavaPattern? Timestamp { get; init; }

    public JavaPattern? TimestampNtz { get; init; }

    /// <summary>Whether text that misses its pattern is tried by the loose rules.</summary>
    public bool FallsBack { get; init; }

    /// <summary>What numbers and digit strings count. Null for Spark's rule: only a number is a time, in seconds.</summary>
    public EpochUnit? EpochUnit { get; init; }

    /// <summary>Null for a decimal point, with commas between thousands.</summary>
    public NumberLocale? Locale { get; init; }

    public static DateTimeFormats From(OptionSet options) =>
        new()
        {
            Zone = options.Get(ZoneOption),
            Date = options.Get(s_date),
            Timestamp = options.Get(TimestampOption),
            TimestampNtz = options.Get(s_timestampNtz),
            FallsBack = options.Get(s_fallsBack),
        };

    /// <summary>Reads text by a pattern, or without one by the loose rules.</summary>
    public ParsedTime? Read(JavaPattern? pattern, ReadOnlySpan<byte> text)
    {
        if (
            pattern is not null
            && PatternReader.TryRead(pattern, text, out DateTimeFields fields)
            && fields.TryWallClock(out long micros)
        )
            return new(micros, fields.Zone, fields.HasNanoseconds);
        if (pattern is not null && !FallsBack)
            return null;
        return LooseDateTime.TryParseTimestamp(text, out fields) && fields.TryWallClock(out micros)
            ? new(micros, fields.Zone, fields.HasNanoseconds || fields.IsBareYear)
            : null;
    }

    public long? InstantOf(ReadOnlySpan<byte> text) => Read(Timestamp, text)?.InstantIn(Zone);
}
