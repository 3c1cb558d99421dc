using System.Numerics;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.Unicode;
using Gluelet.Columns;
using Gluelet.Types;
using Parquet.Meta;
using DecimalType = Gluelet.Types.DecimalType;
using Encoding = System.Text.Encoding;

namespace Gluelet.Tables.Delta;

/// <summary>A file's <c>stats</c>, from its footer. Engines skip files by them, so a bound is right or absent.</summary>
internal sealed class DeltaStatistics(IReadOnlyList<RowGroup> groups)
{
    /// <summary>Both are Delta's own defaults.</summary>
    private const int IndexedColumns = 32,
        PrefixLength = 32;

    /// <summary>Some readers take every number for a double.</summary>
    private const int ExactDigits = 15;

    private static readonly Comparer<byte[]> s_byteOrder = Comparer<byte[]>.Create(
        (a, b) => a.AsSpan().SequenceCompareTo(b)
    );

    private int _indexed;

    public string Describe(StructType columns)
    {
        (JsonObject least, JsonObject greatest, JsonObject nulls) = Describe(columns, leaf: 0);
        return new JsonObject
        {
            ["numRecords"] = groups.Sum(group => group.NumRows),
            ["minValues"] = least,
            ["maxValues"] = greatest,
            ["nullCount"] = nulls,
        }.ToText();
    }

    private static JsonNode? Bound(DataType type, byte[][] values, bool isUpper)
    {
        if (type.Kind == TypeKind.String)
            return TextBound(isUpper ? values.Max(s_byteOrder)! : values.Min(s_byteOrder)!, isUpper);
        if (type.Kind is TypeKind.Float or TypeKind.Double)
            return
                Extreme(bytes => bytes.Length == 4 ? BitConverter.ToSingle(bytes) : BitConverter.ToDouble(bytes))
                    is double real
                && double.IsFinite(real)
                ? real
                : null;
        if (type.Kind is TypeKind.Boolean or TypeKind.Binary || type is DecimalType { Precision: > ExactDigits })
            return null;

        long number = Extreme(bytes => bytes.Length == 4 ? BitConverter.ToInt32(bytes) : BitConverter.ToInt64(bytes));
        long milliseconds = (number / 1000) + (isUpper ? (number % 1000 > 0 ? 1 : 0) : (number % 1000 < 0 ? -1 : 0));
        return type switch
        {
            DecimalType digits => number / (decimal)BigInteger.Pow(10, digits.Scale),
            { Kind: TypeKind.Date } => TimeText(number * 86_400_000, "yyyy-MM-dd"),
            { Kind: TypeKind.Timestamp } => TimeText(milliseconds, "yyyy-MM-dd'T'HH:mm:ss.fff'Z'"),
            { Kind: TypeKind.TimestampNtz } => TimeText(milliseconds, "yyyy-MM-dd'T'HH:mm:ss.fff"),
            _ => number,
        };

        T Extreme<T>(Func<byte[], T> read) => isUpper ? values.Max(read)! : values.Min(read)!;
    }

    /// <summary>Engines disagree on the calendar before 1583, and on how to spell a year after 9999.</summary>
    private static JsonNode? TimeText(long milliseconds, string pattern) =>
        milliseconds is < -12_212_553_600_000 or > 253_402_300_799_999
            ? null
            : DateTimeOffset
                .FromUnixTimeMilliseconds(milliseconds)
                .ToString(pattern, System.Globalization.CultureInfo.InvariantCulture);

    /// <summary>A prefix is a lower bound. With its last character raised by one, it is above all that starts with it.</summary>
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

    private (JsonObject Least, JsonObject Greatest, JsonObject Nulls) Describe(StructType row, int leaf)
    {
        JsonObject least = [],
            greatest = [],
            nulls = [];
        foreach (Field field in row.Fields.TakeWhile(_ => _indexed < IndexedColumns))
        {
            (JsonNode? Least, JsonNode? Greatest, JsonNode? Nulls) found =
                field.Type is StructType inner ? Describe(inner, leaf)
                : field.Type.IsNested ? default
                : DescribeLeaf(field.Type, leaf);
            foreach (
                (JsonObject into, JsonNode? value) in (ReadOnlySpan<(JsonObject, JsonNode?)>)
                    [(least, found.Least), (greatest, found.Greatest), (nulls, found.Nulls)]
            )
            {
                if (value is not (null or JsonObject { Count: 0 }))
                    into[field.Name] = value;
            }

            leaf += field.Type.LeafCount;
        }

        return (least, greatest, nulls);
    }

    private (JsonNode?, JsonNode?, JsonNode?) DescribeLeaf(DataType type, int leaf)
    {
        _indexed++;
        ColumnMetaData[] chunks = [.. groups.Select(group => group.Columns[leaf].MetaData!)];
        Statistics[] filled =
        [
            .. chunks.Where(chunk => chunk.Statistics!.NullCount < chunk.NumValues).Select(chunk => chunk.Statistics!),
        ];
        long nulls = chunks.Sum(chunk => chunk.Statistics!.NullCount ?? 0);
        return
            filled.Length > 0
            && filled.All(range => range is { MinValue: not null, MaxValue: not null })
            && Bound(type, [.. filled.Select(range => range.MinValue!)], isUpper: false) is JsonNode least
            && Bound(type, [.. filled.Select(range => range.MaxValue!)], isUpper: true) is JsonNode greatest
            ? (least, greatest, nulls)
            : (null, null, nulls);
    }
}
