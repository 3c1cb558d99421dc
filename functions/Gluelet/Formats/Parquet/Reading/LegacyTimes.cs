using Gluelet.Formats.Typed;
using Gluelet.Time;
using Parquet.Meta;
using Type = Parquet.Meta.Type;

namespace Gluelet.Formats.Parquet.Reading;

/// <summary>Which columns of a file Spark wrote in its legacy calendar. Null stands for the Gregorian.</summary>
internal sealed record LegacyTimes(JulianCalendar? DateTimes, JulianCalendar? Int96)
{
    /// <summary>Null if the file has no such column.</summary>
    public static LegacyTimes? Of(ThriftStruct footer)
    {
        Dictionary<string, string> markers = [];
        foreach (ThriftStruct pair in footer.Structs(FieldIds.Footer.KeyValues))
            markers[pair.Text(FieldIds.Pair.Key) ?? ""] = pair.Text(FieldIds.Pair.Value) ?? "";

        IEnumerable<ThriftStruct> schema = footer.Structs(FieldIds.Footer.Schema);
        JulianCalendar? dateTimes = SparkMarkers.CalendarOfDateTimes(markers);
        JulianCalendar? int96 = SparkMarkers.CalendarOfInt96(markers);
        bool hasDateTimes = dateTimes is not null && schema.Any(IsDateTime);
        bool hasInt96 = int96 is not null && schema.Any(IsInt96);
        return hasDateTimes || hasInt96 ? new(hasDateTimes ? dateTimes : null, hasInt96 ? int96 : null) : null;
    }

    private static bool IsDateTime(ThriftStruct element) =>
        (ConvertedType?)element.Integer(FieldIds.Element.ConvertedType)
            is ConvertedType.DATE
                or ConvertedType.TIMESTAMP_MILLIS
                or ConvertedType.TIMESTAMP_MICROS;

    private static bool IsInt96(ThriftStruct element) => element.Integer(FieldIds.Element.Type) == (long)Type.INT96;
}
