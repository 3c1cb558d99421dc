using Gluelet.Columns;
using Gluelet.Formats.Typed;
using Gluelet.Time;
using NodaTime;

namespace Gluelet.Formats.Orc.Reading;

/// <summary>A plain timestamp is what the writer's clocks showed. As in Spark, that is taken for UTC.</summary>
internal sealed class TimestampReader : ColumnReader
{
    /// <summary>More would overflow as microseconds.</summary>
    private const long MaxSeconds = 9_000_000_000_000;
    private const long NanosPerSecond = 1_000_000_000;

    private readonly Stripe _stripe;
    private readonly IntegerInput _seconds;
    private readonly IntegerInput _nanos;
    private readonly DateTimeZone _zone;
    private readonly long _baseSecond;

    /// <summary>Null for a zone whose offset changes.</summary>
    private readonly long? _offsetMicros;

    public TimestampReader(OrcColumn column, Stripe stripe)
        : base(column, stripe)
    {
        _stripe = stripe;
        _seconds = stripe.Integers(column, StreamKind.Data, isSigned: true);
        _nanos = stripe.Integers(column, StreamKind.Secondary, isSigned: false);
        _zone = column.Kind is OrcKind.TimestampInstant ? DateTimeZone.Utc : stripe.Zone;
        _baseSecond = Epoch.ToInstant(OrcRules.BaseSecond * Epoch.MicrosPerSecond, _zone) / Epoch.MicrosPerSecond;
        _offsetMicros = _zone.MinOffset == _zone.MaxOffset ? _zone.MinOffset.Seconds * Epoch.MicrosPerSecond : null;
    }

    /// <summary>The low three bits count the zeros that were dropped, less one.</summary>
    private static ReadOnlySpan<long> Factors => [1, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

    protected override void Read(Slice slice, ColumnBuilder output, BatchBuilder batch)
    {
        Span<long> slots = output.AppendRun<long>(slice.Count, slice.Present);
        Span<long> fractions = stackalloc long[slice.Values];
        _seconds.Read(slots[..slice.Values]);
        _nanos.Read(fractions);
        for (int i = 0; i < fractions.Length; i++)
        {
            long instant = InstantOf(slots[i], fractions[i]);
            long clock = instant + _offsetMicros ?? JulianCalendar.ToOldWallClock(instant, _zone);
            slots[i] = _stripe.IsJulian ? JulianCalendar.RebaseWallClock(clock) : clock;
        }

        slice.Spread(slots);
    }

    /// <summary>Some writers give a time before 1970 a negative fraction.</summary>
    private long InstantOf(long seconds, long fraction)
    {
        long nanos = Math.Clamp(fraction >> 3, -NanosPerSecond, NanosPerSecond) * Factors[(int)(fraction & 7)];
        if (seconds is < -MaxSeconds or > MaxSeconds || Math.Abs(nanos) >= NanosPerSecond)
            throw Refusals.OutOfRange(Column.Path, Column.Type);
        if (nanos % 1000 != 0 && !_stripe.TruncatesNanoseconds)
            throw Refusals.Nanoseconds(Column.Path);
        long second = seconds + _baseSecond;
        if (OrcRules.IsStoredHigh(second, nanos))
            second--;
        return second * Epoch.MicrosPerSecond + Epoch.FloorDivide(nanos, 1000);
    }
}
