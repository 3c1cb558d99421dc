using Gluelet.Formats;
using Gluelet.Time;

namespace Gluelet.Tables;

/// <summary>Where a table's rescued values are, and how the numbers in their texts are spelt.</summary>
internal sealed record RescueColumn(string Name, NumberLocale? Locale = null)
{
    public static RescueColumn Usual { get; } = new(new RecordOptions().RescuedColumn);

    public DateTimeFormats Spellings => DateTimeFormats.Default with { Locale = Locale };
}
