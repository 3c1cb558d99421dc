using System.Globalization;
using Gluelet.Columns;
using Gluelet.Time;
using Gluelet.Types;

namespace Gluelet.Jobs.Drafting;

/// <summary>The distinct values of a scalar column in a sample's first rows.</summary>
internal sealed record SampledColumn(string Name, DataType Type, string[] Values, int Nulls)
{
    /// <summary>The years 2001 to 2096, in seconds.</summary>
    private const double FirstLikelyTime = 1e9;
    private const double LastLikelyTime = 4e9;

    private static readonly string[] s_timeWords = ["time", "date", "created", "updated", "epoch", "_at", "_ts"];

    /// <summary>The unit of a column that is called like a time, and whose numbers are all recent times in it.</summary>
    public string? EpochUnit =>
        Values.Length > 0 && (Type.IsNumber || Type == DataType.String) && IsCalledLikeTime
            ? EpochUnits
                .Names.Where(unit => unit.Value != Time.EpochUnit.Auto)
                .FirstOrDefault(unit => Values.All(value => IsLikelyTime(value, unit.Value)))
                .Name
            : null;

    private bool IsCalledLikeTime =>
        Name is "ts" or "at" or "t"
        || Name.EndsWith("At", StringComparison.Ordinal)
        || s_timeWords.Any(word => Name.Contains(word, StringComparison.OrdinalIgnoreCase));

    public static SampledColumn[] In(IReadOnlyList<Batch> batches) =>
        [
            .. batches
                .SelectMany(batch => Column.Of(batch).Members())
                .Where(member => !member.Column.Type.IsNested)
                .GroupBy(member => member.Name, member => member.Column)
                .Select(parts => new SampledColumn(
                    parts.Key,
                    parts.First().Type,
                    [.. parts.SelectMany(TextsOf).Distinct()],
                    parts.Sum(part => part.Data.NullCount)
                )),
        ];

    private static IEnumerable<string> TextsOf(Column column) =>
        Enumerable
            .Range(0, column.Length)
            .Where(column.IsValid)
            .Select(row => ScalarText.Of(column.Data, column.Type, row));

    private static bool IsLikelyTime(string value, EpochUnit unit) =>
        double.TryParse(value, NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent, null, out double count)
        && count * Math.Pow(10, unit.PlacesOfNanos() - 9) is >= FirstLikelyTime and <= LastLikelyTime;
}
