using System.Text;
using System.Text.Json.Nodes;
using Gluelet.Columns;
using Gluelet.Time;
using Gluelet.Types;

namespace Gluelet.Jobs.Drafting;

/// <summary>
/// A partition key for some sample rows: a day if there is one, else the day of a time, else a column of few values.
/// </summary>
/// <param name="Transform">What makes the key, if it is no column yet.</param>
internal sealed record PartitionAdvice(string Key, string Reason, JsonObject? Transform = null)
{
    private const int MaxCategories = 20,
        MinRowsOfACategory = 5;

    /// <summary>
    /// More days than this are birthdays rather than arrivals, and would make a file for every few rows.
    /// </summary>
    private const int MaxDays = 400;

    /// <summary>The years 2001 to 2096, in seconds.</summary>
    private const long FirstLikelyTime = 1_000_000_000,
        LastLikelyTime = 4_000_000_000;

    private static readonly string[] s_timeWords = ["time", "date", "created", "updated", "epoch", "_at", "_ts"];

    public static PartitionAdvice? For(Batch rows)
    {
        Sample[] columns =
        [
            .. Column
                .Of(rows)
                .Members()
                .Where(column => column.Column.Data.NullCount <= rows.Length / 10 && !column.Column.Type.IsNested)
                .Select(column => new Sample(
                    column.Name,
                    column.Column.Type,
                    [
                        .. Enumerable
                            .Range(0, rows.Length)
                            .Where(column.Column.IsValid)
                            .Select(row => ScalarText.Of(column.Column.Data, column.Column.Type, row))
                            .Distinct(),
                    ]
                )),
        ];
        // A table needs a column besides its key.
        bool maySpareOne = rows.Columns.Length > 1;
        if (
            maySpareOne
            && Array.Find(columns, column => column.Values.Length <= MaxDays && column.Values.All(IsDay)) is Sample day
        )
            return new(day.Name, "it holds a day");
        if (
            columns.Select(column => DayOfTime(column, rows.Schema)).FirstOrDefault(advice => advice is not null)
            is PartitionAdvice derived
        )
            return derived;
        return
            maySpareOne
            && columns.Where(column => IsCategory(column, rows.Length)).MinBy(column => column.Values.Length)
                is Sample category
            ? new(category.Name, $"it has only {category.Values.Length} values in the sample")
            : null;
    }

    private static bool IsDay(string text) => DateOnly.TryParseExact(text, "yyyy-MM-dd", out _);

    private static bool IsCategory(Sample column, int rows) =>
        column.Type == DataType.String
        && column.Values.Length > 1
        && column.Values.Length <= Math.Min(MaxCategories, rows / MinRowsOfACategory)
        && column.Values.All(value => value.Length <= 40);

    private static PartitionAdvice? DayOfTime(Sample column, StructType schema)
    {
        string? unit =
            column.Type == DataType.Long
            && (
                column.Name is "ts" or "at"
                || s_timeWords.Any(word => column.Name.Contains(word, StringComparison.OrdinalIgnoreCase))
            )
                ? UnitOf(column)
                : null;
        if (
            unit is null
            && (!column.Values.All(IsTime) || column.Values.DistinctBy(time => time[..10]).Count() > MaxDays)
        )
            return null;
        string prefix = schema.Find("date") is null ? "" : "partition_";
        JsonObject transform = new()
        {
            ["type"] = "partition_columns",
            ["path"] = TypeSpelling.Quote(column.Name),
            ["columns"] = new JsonArray("date"),
        };
        if (unit is not null)
            transform["unit"] = unit;
        if (prefix.Length > 0)
            transform["prefix"] = prefix;
        return new(prefix + "date", $"it is the day of {column.Name}", transform);
    }

    private static bool IsTime(string text) =>
        text.Length > 10
        && IsDay(text[..10])
        && DateTimeFormats.Default.InstantOf(Encoding.UTF8.GetBytes(text)) is not null;

    private static string? UnitOf(Sample column) =>
        new[]
        {
            (Name: "seconds", PerSecond: 1L),
            (Name: "millis", PerSecond: 1000L),
            (Name: "micros", PerSecond: 1_000_000L),
        }
            .FirstOrDefault(unit =>
                column.Values.All(value =>
                    long.Parse(value) / unit.PerSecond is >= FirstLikelyTime and <= LastLikelyTime
                )
            )
            .Name;

    private sealed record Sample(string Name, DataType Type, string[] Values);
}
