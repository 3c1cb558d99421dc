using System.Numerics;
using System.Runtime.InteropServices;
using Gluelet.Columns;
using Gluelet.Time;
using Gluelet.Types;

namespace Gluelet.Formats.Orc.Writing;

internal sealed class BooleanEncoder(OrcColumn column, Packing packing) : ColumnEncoder(column, packing)
{
    private readonly BitOutput _data = new(StreamKind.Data, packing);

    protected override StreamOutput[] Streams => [_data];

    protected override int WriteValues(ref Section section, int count)
    {
        ReadOnlySpan<bool> values = section.TakeValues<bool>(count);
        _data.Write(values);
        Summary.Sum += values.Count(true);

        // Writers differ in what they hash for a boolean, and its statistics say all there is.
        Filter?.AdmitAll();
        return 0;
    }
}

/// <summary>Keeps the statistics and the filter of integers, however they are stored.</summary>
internal abstract class WholeEncoder<T>(OrcColumn column, Packing packing) : ColumnEncoder(column, packing)
    where T : unmanaged, IBinaryInteger<T>
{
    protected override int WriteValues(ref Section section, int count)
    {
        ReadOnlySpan<T> values = section.TakeValues<T>(count);
        BloomFilter? filter = Filter;
        (long min, long max, Int128 sum) = (long.MaxValue, long.MinValue, 0);
        foreach (T stored in values)
        {
            long value = long.CreateTruncating(stored);
            (min, max, sum) = (Math.Min(min, value), Math.Max(max, value), sum + value);
            filter?.Add(value);
        }

        Summary.AddWhole(min, max);
        Summary.Sum += sum;
        Store(values);
        return 0;
    }

    protected abstract void Store(ReadOnlySpan<T> values);
}

internal sealed class ByteEncoder(OrcColumn column, Packing packing) : WholeEncoder<sbyte>(column, packing)
{
    private readonly ByteOutput _data = new(StreamKind.Data, packing);

    protected override StreamOutput[] Streams => [_data];

    protected override void Store(ReadOnlySpan<sbyte> values) => _data.Values.Append(MemoryMarshal.AsBytes(values));
}

/// <summary>Also dates.</summary>
internal sealed class IntegerEncoder<T>(OrcColumn column, Packing packing) : WholeEncoder<T>(column, packing)
    where T : unmanaged, IBinaryInteger<T>
{
    private readonly IntegerOutput _data = new(StreamKind.Data, isSigned: true, packing);

    protected override StreamOutput[] Streams => [_data];

    protected override void Store(ReadOnlySpan<T> values)
    {
        foreach (T value in values)
            _data.Write(long.CreateTruncating(value));
    }
}

internal sealed class FloatingEncoder<T>(OrcColumn column, Packing packing) : ColumnEncoder(column, packing)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly StreamOutput _data = new(StreamKind.Data, packing);

    protected override StreamOutput[] Streams => [_data];

    protected override int WriteValues(ref Section section, int count)
    {
        ReadOnlySpan<T> values = section.TakeValues<T>(count);
        BloomFilter? filter = Filter;
        (double min, double max, double sum) = (double.PositiveInfinity, double.NegativeInfinity, 0);
        foreach (T stored in values)
        {
            double value = double.CreateTruncating(stored);
            (min, max, sum) = (Math.Min(min, value), Math.Max(max, value), sum + value);
            filter?.Add(value);
        }

        Summary.AddFloating(min, max, sum);
        _data.Write(MemoryMarshal.AsBytes(values));
        return 0;
    }
}

internal sealed class DecimalEncoder(OrcColumn column, Packing packing) : ColumnEncoder(column, packing)
{
    private readonly StreamOutput _digits = new(StreamKind.Data, packing);
    private readonly IntegerOutput _scales = new(StreamKind.Secondary, isSigned: true, packing);
    private readonly int _scale = ((DecimalType)column.Type).Scale;
    private readonly ByteBuffer _text = new();

    protected override StreamOutput[] Streams => [_digits, _scales];

    protected override int WriteValues(ref Section section, int count)
    {
        (ColumnSummary summary, BloomFilter? filter) = (Summary, Filter);
        foreach (Int128 value in section.TakeValues<Int128>(count))
        {
            UInt128 zigzag = (UInt128)((value << 1) ^ (value >> 127));
            for (; zigzag > ulong.MaxValue; zigzag >>= 7)
                _digits.Pending.Append((byte)(zigzag | 0x80));
            Varint.Write((ulong)zigzag, _digits.Pending);
            _scales.Write(_scale);
            summary.AddWhole(value, value);
            filter?.Add(ShortestText(value));
        }

        _digits.Spill();
        return 0;
    }

    /// <summary>A filter has a decimal as its text, with no zero at the end of its fraction.</summary>
    private ReadOnlySpan<byte> ShortestText(Int128 value)
    {
        _text.Clear();
        ScalarWriter.WriteDecimal(value, _scale, _text);
        return _scale == 0 ? _text.Written : _text.Written.TrimEnd((byte)'0').TrimEnd((byte)'.');
    }
}

internal sealed class TimestampEncoder(OrcColumn column, Packing packing) : ColumnEncoder(column, packing)
{
    private const long FirstGregorianMicros = JulianCalendar.FirstGregorianDay * Epoch.MicrosPerDay;

    /// <summary>The calendars are never further apart than this.</summary>
    private const long CalendarGap = 11 * Epoch.MicrosPerDay;

    private readonly IntegerOutput _seconds = new(StreamKind.Data, isSigned: true, packing);
    private readonly IntegerOutput _nanos = new(StreamKind.Secondary, isSigned: false, packing);
    private readonly long _offsetSeconds = packing.Zone.OffsetSeconds;

    protected override StreamOutput[] Streams => [_seconds, _nanos];

    protected override int WriteValues(ref Section section, int count)
    {
        BloomFilter? filter = Filter;
        (long min, long max) = (long.MaxValue, long.MinValue);
        foreach (long micros in section.TakeValues<long>(count))
        {
            long second = Epoch.FloorDivide(micros, Epoch.MicrosPerSecond);
            long nanos = (micros - second * Epoch.MicrosPerSecond) * 1000;
            bool isHigh = OrcRules.IsStoredHigh(second - _offsetSeconds, nanos);
            _seconds.Write(second - OrcRules.BaseSecond + (isHigh ? 1 : 0));
            _nanos.Write(WithoutZeros(nanos));
            (min, max) = (Math.Min(min, micros), Math.Max(max, micros));
            filter?.Add(Epoch.FloorDivide(micros, 1000));
        }

        // Java looks for such a time in the Julian calendar, whichever the file has.
        if (min < FirstGregorianMicros)
        {
            filter?.AdmitAll();
            (min, max) = (min - CalendarGap, max < FirstGregorianMicros ? max + CalendarGap : max);
        }
        Summary.AddWhole(Epoch.FloorDivide(min, 1000), Epoch.FloorDivide(max, 1000));
        return 0;
    }

    /// <summary>
    /// The low three bits count the zeros that are dropped, less one. A microsecond has three at least.
    /// </summary>
    private static long WithoutZeros(long nanos)
    {
        if (nanos == 0)
            return 0;
        int zeros = 0;
        for (; nanos % 10 == 0; nanos /= 10)
            zeros++;
        return (nanos << 3) + zeros - 1;
    }
}
