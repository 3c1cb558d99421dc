using System.Text;
using Gluelet.Columns;
using Gluelet.Formats.Protobuf;
using Gluelet.Types;
using Range = Gluelet.Formats.Orc.OrcFields.Range;
using Statistics = Gluelet.Formats.Orc.OrcFields.Statistics;

namespace Gluelet.Formats.Orc.Writing;

/// <summary>A column's statistics in a row group, a stripe or a file. Readers skip rows by them.</summary>
internal sealed class ColumnSummary(OrcColumn column)
{
    private const int MaxBoundBytes = 1024;

    private (Int128 Min, Int128 Max) _whole = (Int128.MaxValue, Int128.MinValue);
    private (double Min, double Max, double Sum) _floating = (double.PositiveInfinity, double.NegativeInfinity, 0);
    private (byte[] Min, byte[] Max)? _text;

    /// <summary>Those that are not null.</summary>
    public long Values { get; set; }

    public bool HasNull { get; set; }

    /// <summary>Of integers, of the lengths of strings, or of booleans as ones and zeros.</summary>
    public Int128 Sum { get; set; }

    /// <summary>Integers, a decimal's unscaled digits, days or milliseconds.</summary>
    public void AddWhole(Int128 min, Int128 max) => _whole = (Int128.Min(_whole.Min, min), Int128.Max(_whole.Max, max));

    /// <summary>A NaN spreads to all three, and readers then trust none.</summary>
    public void AddFloating(double min, double max, double sum) =>
        _floating = (Math.Min(_floating.Min, min), Math.Max(_floating.Max, max), _floating.Sum + sum);

    /// <summary>It keeps a byte more than a bound may have, to show that there were more.</summary>
    public void AddText(ReadOnlySpan<byte> min, ReadOnlySpan<byte> max)
    {
        min = min[..Math.Min(min.Length, MaxBoundBytes + 1)];
        max = max[..Math.Min(max.Length, MaxBoundBytes + 1)];
        _text = (
            _text is (byte[] least, _) && min.SequenceCompareTo(least) >= 0 ? least : min.ToArray(),
            _text is (_, byte[] greatest) && max.SequenceCompareTo(greatest) <= 0 ? greatest : max.ToArray()
        );
    }

    public void Add(ColumnSummary other)
    {
        Values += other.Values;
        HasNull |= other.HasNull;
        Sum += other.Sum;
        AddWhole(other._whole.Min, other._whole.Max);
        AddFloating(other._floating.Min, other._floating.Max, other._floating.Sum);
        if (other._text is (byte[] min, byte[] max))
            AddText(min, max);
    }

    /// <summary>Java's reader expects the part for the column's type even where there is no value.</summary>
    public ProtoWriter ToMessage()
    {
        ProtoWriter message = new ProtoWriter().Number(Statistics.Values, Values);
        (int Field, ProtoWriter Part)? typed = column.Kind switch
        {
            OrcKind.Boolean => (Statistics.OfBooleans, new ProtoWriter().Packed(Range.TrueCounts, [(long)Sum])),
            OrcKind.Byte or OrcKind.Short or OrcKind.Int or OrcKind.Long => (
                Statistics.OfIntegers,
                WithSum(Whole(Range.Min, Range.Max))
            ),
            OrcKind.Float or OrcKind.Double => (Statistics.OfDoubles, Floating()),
            OrcKind.Decimal => (Statistics.OfDecimals, Decimals()),
            OrcKind.String => (Statistics.OfStrings, WithSum(Texts())),
            OrcKind.Binary => (Statistics.OfBinary, new ProtoWriter().Signed(Range.BinaryBytes, (long)Sum)),
            OrcKind.Date => (Statistics.OfDates, Whole(Range.Min, Range.Max)),
            OrcKind.Timestamp => (Statistics.OfTimestamps, Whole(Range.MinUtc, Range.MaxUtc)),
            _ => null,
        };
        if (typed is (int field, ProtoWriter part))
            message.Message(field, part);
        return message.Number(Statistics.HasNull, HasNull ? 1 : 0);
    }

    private static ReadOnlySpan<byte> CutAtCharacter(byte[] text)
    {
        int length = MaxBoundBytes;
        while (length > 0 && (text[length] & 0xC0) == 0x80)
            length--;
        return text.AsSpan(0, length);
    }

    /// <summary>
    /// A short text above all that start like this one: its last character that can be raised, raised.
    /// </summary>
    private static byte[] Above(ReadOnlySpan<byte> start)
    {
        for (int length; !start.IsEmpty; start = start[..^length])
        {
            Rune.DecodeLastFromUtf8(start, out Rune last, out length);
            if (Rune.IsValid(last.Value + 1))
                return [.. start[..^length], .. Encoding.UTF8.GetBytes(char.ConvertFromUtf32(last.Value + 1))];
        }

        return [];
    }

    private ProtoWriter Whole(int minField, int maxField) =>
        Values == 0 ? new() : new ProtoWriter().Signed(minField, (long)_whole.Min).Signed(maxField, (long)_whole.Max);

    private ProtoWriter WithSum(ProtoWriter range) => Sum == (long)Sum ? range.Signed(Range.Sum, (long)Sum) : range;

    /// <summary>Java orders the two zeros, and a query for either must find both.</summary>
    private ProtoWriter Floating() =>
        (
            Values == 0
                ? new()
                : new ProtoWriter()
                    .Floating(Range.Min, _floating.Min == 0 ? double.NegativeZero : _floating.Min)
                    .Floating(Range.Max, _floating.Max == 0 ? 0 : _floating.Max)
        ).Floating(Range.Sum, _floating.Sum);

    private ProtoWriter Decimals()
    {
        ProtoWriter range = new();
        foreach (
            (int field, Int128 bound) in Values == 0 ? [] : new[] { (Range.Min, _whole.Min), (Range.Max, _whole.Max) }
        )
        {
            ByteBuffer text = new();
            ScalarWriter.WriteDecimal(bound, ((DecimalType)column.Type).Scale, text);
            range.Blob(field, text.Written);
        }

        return range;
    }

    private ProtoWriter Texts()
    {
        ProtoWriter range = new();
        if (_text is not (byte[] min, byte[] max))
            return range;
        byte[] upper = max.Length <= MaxBoundBytes ? max : Above(CutAtCharacter(max));
        if (upper.Length == 0 && max.Length > 0)
            return range;
        if (min.Length <= MaxBoundBytes)
            range.Blob(Range.Min, min);
        else
            range.Blob(Range.LowerBound, CutAtCharacter(min));
        return range.Blob(max.Length <= MaxBoundBytes ? Range.Max : Range.UpperBound, upper);
    }
}
