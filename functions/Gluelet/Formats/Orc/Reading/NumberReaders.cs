using System.Numerics;
using System.Runtime.InteropServices;
using Gluelet.Columns;
using Gluelet.Formats.Typed;
using Gluelet.Time;
using Gluelet.Types;

namespace Gluelet.Formats.Orc.Reading;

internal sealed class BooleanReader(OrcColumn column, Stripe stripe) : ColumnReader(column, stripe)
{
    private readonly ByteInput _data = new(stripe.Open(column, StreamKind.Data));

    protected override void Read(Slice slice, ColumnBuilder output, BatchBuilder batch)
    {
        for (int slot = 0; slot < slice.Count; slot++)
        {
            if (slice.IsPresent(slot))
                output.AppendBoolean(_data.ReadBit());
            else
                output.AppendNull();
        }
    }
}

internal sealed class ByteReader(OrcColumn column, Stripe stripe) : ColumnReader(column, stripe)
{
    private readonly ByteInput _data = new(stripe.Open(column, StreamKind.Data));

    protected override void Read(Slice slice, ColumnBuilder output, BatchBuilder batch)
    {
        Span<byte> slots = output.AppendRun<byte>(slice.Count, slice.Present);
        for (int slot = 0; slot < slots.Length; slot++)
            slots[slot] = slice.IsPresent(slot) ? _data.ReadByte() : default;
    }
}

/// <summary>Also dates, and Spark's timestamps without a zone.</summary>
internal sealed class IntegerReader<T>(OrcColumn column, Stripe stripe) : ColumnReader(column, stripe)
    where T : unmanaged, IBinaryInteger<T>
{
    private readonly IntegerInput _data = stripe.Integers(column, StreamKind.Data, isSigned: true);
    private readonly bool _isJulian = column.Kind is OrcKind.Date && stripe.IsJulian;

    protected override void Read(Slice slice, ColumnBuilder output, BatchBuilder batch)
    {
        Span<long> values = stackalloc long[slice.Values];
        _data.Read(values);
        Span<T> slots = output.AppendRun<T>(slice.Count, slice.Present);
        for (int i = 0; i < values.Length; i++)
        {
            long value = _isJulian ? JulianCalendar.RebaseDays(values[i]) : values[i];
            slots[i] = T.CreateTruncating(value);
            if (long.CreateTruncating(slots[i]) != value)
                throw Refusals.OutOfRange(Column.Path, Column.Type);
        }

        slice.Spread(slots);
    }
}

internal sealed class FloatingReader<T>(OrcColumn column, Stripe stripe) : ColumnReader(column, stripe)
    where T : unmanaged
{
    private readonly StreamInput _data = stripe.Open(column, StreamKind.Data);

    protected override void Read(Slice slice, ColumnBuilder output, BatchBuilder batch)
    {
        Span<T> slots = output.AppendRun<T>(slice.Count, slice.Present);
        _data.Read(MemoryMarshal.AsBytes(slots[..slice.Values]));
        slice.Spread(slots);
    }
}

/// <summary>Each value has a scale of its own.</summary>
internal sealed class DecimalReader(OrcColumn column, Stripe stripe) : ColumnReader(column, stripe)
{
    private readonly StreamInput _digits = stripe.Open(column, StreamKind.Data);
    private readonly IntegerInput _scales = stripe.Integers(column, StreamKind.Secondary, isSigned: true);
    private readonly DecimalType _type = (DecimalType)column.Type;

    protected override void Read(Slice slice, ColumnBuilder output, BatchBuilder batch)
    {
        Span<long> scales = stackalloc long[slice.Values];
        _scales.Read(scales);
        Span<Int128> slots = output.AppendRun<Int128>(slice.Count, slice.Present);
        for (int i = 0; i < scales.Length; i++)
            slots[i] = _type.Rescale(ReadDigits(), scales[i]) ?? throw Refusals.OutOfRange(Column.Path, _type);
        slice.Spread(slots);
    }

    private Int128 ReadDigits()
    {
        UInt128 zigzag = 0;
        for (int shift = 0; shift < 128; shift += 7)
        {
            byte next = _digits.ReadByte();
            if (shift == 126 && next > 3)
                break;
            zigzag |= (UInt128)(next & 0x7F) << shift;
            if (next < 0x80)
                return (Int128)(zigzag >> 1) ^ -(Int128)(zigzag & 1);
        }

        throw Refusals.OutOfRange(Column.Path, _type);
    }
}

/// <summary>Spark's intervals: months in 32 bits, or microseconds in 64.</summary>
internal sealed class IntervalReader(OrcColumn column, Stripe stripe) : ColumnReader(column, stripe)
{
    private readonly IntegerInput _data = stripe.Integers(column, StreamKind.Data, isSigned: true);

    protected override void Read(Slice slice, ColumnBuilder output, BatchBuilder batch)
    {
        Span<long> values = stackalloc long[slice.Values];
        _data.Read(values);
        for (int slot = 0, next = 0; slot < slice.Count; slot++)
        {
            if (slice.IsPresent(slot))
                output.AppendText(TextOf(values[next++]));
            else
                output.AppendNull();
        }
    }

    private string TextOf(long value) =>
        Column.Kind is OrcKind.Int
            ? DurationText.Interval((int)value, days: 0, micros: 0)
            : DurationText.Interval(value);
}
