using Gluelet.Time;

namespace Gluelet.Formats.Typed;

/// <summary>The keys in a file's metadata by which Spark tells what its types alone do not.</summary>
internal static class SparkMarkers
{
    public const string Version = "org.apache.spark.version";
    public const string ParquetSchema = "org.apache.spark.sql.parquet.row.metadata";

    /// <summary>
    /// Any version from 3.1, with no legacy key, means the proleptic Gregorian calendar. Spark 3 refuses old dates in a
    /// file that names no version.
    /// </summary>
    public const string GregorianVersion = "3.5.0";

    private const string LegacyDateTime = "org.apache.spark.legacyDateTime";
    private const string LegacyInt96 = "org.apache.spark.legacyINT96";
    private const string TimeZone = "org.apache.spark.timeZone";

    /// <summary>The calendar of dates, and of instants in 64 bits. Null for the Gregorian.</summary>
    public static JulianCalendar? CalendarOfDateTimes(IReadOnlyDictionary<string, string> markers) =>
        CalendarOf(markers, LegacyDateTime, firstGregorian: new(3, 0));

    /// <summary>The calendar of instants in 96 bits, which Spark changed a version later.</summary>
    public static JulianCalendar? CalendarOfInt96(IReadOnlyDictionary<string, string> markers) =>
        CalendarOf(markers, LegacyInt96, firstGregorian: new(3, 1));

    private static JulianCalendar? CalendarOf(
        IReadOnlyDictionary<string, string> markers,
        string legacyMarker,
        Version firstGregorian
    )
    {
        Version? spark = ParseVersion(markers.GetValueOrDefault(Version, ""));
        bool isLegacy = markers.ContainsKey(legacyMarker) || (spark is not null && spark < firstGregorian);
        return isLegacy ? new(markers.GetValueOrDefault(TimeZone, "UTC")) : null;
    }

    /// <summary>The first two numbers of a version such as 2.4.8-amzn-0.</summary>
    private static Version? ParseVersion(string text) =>
        System.Version.TryParse(string.Join('.', text.Split('.', 3).Take(2)), out Version? version) ? version : null;
}
