using Parquet.Meta;
using Type = Parquet.Meta.Type;

namespace Gluelet.Formats.Parquet.Reading;

/// <summary>Which columns of a file Spark wrote in its legacy calendar. Null stands for the Gregorian.</summary>
/// <param name="DateTimes">The calendar of dates, and of instants in 64 bits.</param>
/// <param name="Int96">The calendar of instants in 96 bits, which Spark changed a version later.</param>
internal sealed record LegacyTimes(JulianCalendar? DateTimes, JulianCalendar? Int96)
{
    /// <summary>Null if the file has no such column.</summary>
    public static LegacyTimes? Of(ThriftStruct footer)
    {
        Dictionary<string, string> markers = [];
        foreach (ThriftStruct pair in footer.Structs(FieldIds.Footer.KeyValues))
            markers[pair.Text(FieldIds.Pair.Key) ?? ""] = pair.Text(FieldIds.Pair.Value) ?? "";

        Version? spark = ParseVersion(markers.GetValueOrDefault(SparkMarkers.Version, ""));
        bool IsLegacy(string marker, Version firstGregorian) =>
            markers.ContainsKey(marker) || (spark is not null && spark < firstGregorian);

        IEnumerable<ThriftStruct> schema = footer.Structs(FieldIds.Footer.Schema);
        bool hasDateTimes = IsLegacy(SparkMarkers.LegacyDateTime, new(3, 0)) && schema.Any(IsDateTime);
        bool hasInt96 = IsLegacy(SparkMarkers.LegacyInt96, new(3, 1)) && schema.Any(IsInt96);
        if (!hasDateTimes && !hasInt96)
            return null;
        JulianCalendar calendar = new(markers.GetValueOrDefault(SparkMarkers.TimeZone, "UTC"));
        return new(hasDateTimes ? calendar : null, hasInt96 ? calendar : null);
    }

    /// <summary>The first two numbers of a version such as 2.4.8-amzn-0.</summary>
    private static Version? ParseVersion(string text) =>
        Version.TryParse(string.Join('.', text.Split('.', 3).Take(2)), out Version? version) ? version : null;

    private static bool IsDateTime(ThriftStruct element) =>
        (ConvertedType?)element.Integer(FieldIds.Element.ConvertedType)
            is ConvertedType.DATE
                or ConvertedType.TIMESTAMP_MILLIS
                or ConvertedType.TIMESTAMP_MICROS;

    private static bool IsInt96(ThriftStruct element) => element.Integer(FieldIds.Element.Type) == (long)Type.INT96;
}
