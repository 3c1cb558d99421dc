using System.Numerics;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.Unicode;
using Gluelet.Catalogs;
using Gluelet.Columns;
using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Time;
using Gluelet.Types;

namespace Gluelet.Tables.Delta;

/// <summary>Spells a file's <c>stats</c>. Engines skip files by them, so a bound is right or absent.</summary>
internal static class DeltaStatistics
{
    /// <summary>Delta's own default.</summary>
    private const int PrefixLength = 32;

    /// <summary>Some readers take every number for a double.</summary>
    private const int ExactDigits = 15;

    public static string? Of(AddedFile file)
    {
        if (file.Statistics is null)
            return null;
        JsonObject least = [];
        JsonObject greatest = [];
        JsonObject nulls = [];
        foreach (ColumnStatistics column in file.Statistics.Columns)
        {
            Put(nulls, column.Path, column.Nulls);
            if (Bound(column, isUpper: false) is JsonNode min && Bound(column, isUpper: true) is JsonNode max)
            {
                Put(least, column.Path, min);
                Put(greatest, column.Path, max);
            }
        }

        return new JsonObject
        {
            ["numRecords"] = file.Rows,
            ["minValues"] = least,
            ["maxValues"] = greatest,
            ["nullCount"] = nulls,
        }.ToText();
    }

    private static void Put(JsonObject root, IReadOnlyList<string> path, JsonNode value) =>
        path.SkipLast(1).Aggregate(root, TableInputs.ObjectAt)[path[^1]] = value;

    private static JsonNode? Bound(ColumnStatistics column, bool isUpper) =>
        column.Bounds switch
        {
            Bounds.Text text => TextBound(isUpper ? text.Max : text.Min, isUpper),
            Bounds.Floating real when double.IsFinite(real.Min) && double.IsFinite(real.Max) => isUpper
                ? real.Max
                : real.Min,
            Bounds.Whole whole => WholeBound(column.Type, isUpper ? whole.Max : whole.Min, isUpper),
            _ => null,
        };

    private static JsonNode? WholeBound(DataType type, long number, bool isUpper)
    {
        long milliseconds = isUpper ? -Epoch.FloorDivide(-number, 1000) : Epoch.FloorDivide(number, 1000);
        return type switch
        {
            DecimalType { Precision: > ExactDigits } => null,
            DecimalType digits => number / (decimal)BigInteger.Pow(10, digits.Scale),
            { Kind: TypeKind.Date } => TimeText(number * 86_400_000, "yyyy-MM-dd"),
            { Kind: TypeKind.Timestamp } => TimeText(milliseconds, "yyyy-MM-dd'T'HH:mm:ss.fff'Z'"),
            { Kind: TypeKind.TimestampNtz } => TimeText(milliseconds, "yyyy-MM-dd'T'HH:mm:ss.fff"),
            _ => number,
        };
    }

    /// <summary>Engines disagree on the calendar before 1583, and on how to spell a year after 9999.</summary>
    private static JsonNode? TimeText(long milliseconds, string pattern) =>
        milliseconds is < -12_212_553_600_000 or > 253_402_300_799_999
            ? null
            : DateTimeOffset
                .FromUnixTimeMilliseconds(milliseconds)
                .ToString(pattern, System.Globalization.CultureInfo.InvariantCulture);

    /// <summary>
    /// A prefix is a lower bound. With its last character raised by one, it is above all that starts with it.
    /// </summary>
    private static JsonNode? TextBound(byte[] value, bool isUpper)
    {
        if (!Utf8.IsValid(value))
            return null;
        Rune[] prefix = [.. Encoding.UTF8.GetString(value).EnumerateRunes().Take(PrefixLength + 1)];
        if (!isUpper || prefix.Length <= PrefixLength)
            return string.Concat(prefix.Take(PrefixLength));
        int last = Array.FindLastIndex(prefix, PrefixLength - 1, rune => Rune.IsValid(rune.Value + 1));
        return last < 0 ? null : string.Concat(prefix[..last].Append(new(prefix[last].Value + 1)));
    }
}
