namespace Gluelet.Formats.Parquet;

/// <summary>The keys in a footer by which Spark tells the calendar of a file's dates and times.</summary>
internal static class SparkMarkers
{
    public const string Version = "org.apache.spark.version";
    public const string LegacyDateTime = "org.apache.spark.legacyDateTime";
    public const string LegacyInt96 = "org.apache.spark.legacyINT96";
    public const string TimeZone = "org.apache.spark.timeZone";

    /// <summary>
    /// Any version from 3.1, with no legacy key, means the proleptic Gregorian calendar. Spark 3 refuses old dates in a
    /// file that names no version.
    /// </summary>
    public const string GregorianVersion = "3.5.0";
}
