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
    private const int MaxCategories = 20;
    private const int MinRowsOfACategory = 5;

    /// <summary>
    /// More days than this are birthdays rather than arrivals, and would make a file for every few rows.
    /// </summary>
    private const int MaxDays = 400;

    public static PartitionAdvice? For(IReadOnlyList<Batch> batches)
    {
        StructType schema = batches[0].Schema;
        int rows = batches.Sum(batch => batch.Length);
        SampledColumn[] columns = [.. SampledColumn.In(batches).Where(column => column.Nulls <= rows / 10)];

        // A table needs a column besides its key.
        SampledColumn[] spare = schema.Fields.Count > 1 ? columns : [];
        if (
            Array.Find(spare, column => column.Values.Length <= MaxDays && column.Values.All(IsDay))
            is SampledColumn day
        )
            return new(day.Name, "it holds a day");
        if (
            columns.Select(column => DayOfTime(column, schema)).OfType<PartitionAdvice>().FirstOrDefault()
            is PartitionAdvice derived
        )
            return derived;
        return
            spare.Where(column => IsCategory(column, rows)).MinBy(column => column.Values.Length)
                is SampledColumn category
            ? new(category.Name, $"it has only {category.Values.Length} values in {Printable.Count(rows, "row")}")
            : null;
    }

    private static bool IsDay(string text) => DateOnly.TryParseExact(text, "yyyy-MM-dd", out _);

    private static bool IsCategory(SampledColumn column, int rows) =>
        column.Type == DataType.String
        && column.Values.Length > 1
        && column.Values.Length <= Math.Min(MaxCategories, rows / MinRowsOfACategory)
        && column.Values.All(value => value.Length <= 40);

    private static PartitionAdvice? DayOfTime(SampledColumn column, StructType schema)
    {
        string? unit = column.EpochUnit;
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
}
