using Gluelet.Columns;
using Gluelet.Formats.Typed;
using Gluelet.Types;

namespace Gluelet.Formats.Orc.Reading;

/// <summary>Decodes one column of one stripe. A null has a slot in Arrow, but no entry in ORC's streams.</summary>
internal abstract class ColumnReader(OrcColumn column, Stripe stripe)
{
    /// <summary>The most slots of one call, whose scratch space is on the stack.</summary>
    public const int MaxSlice = 1024;

    private readonly ByteInput? _present = stripe.Has(column, StreamKind.Present)
        ? new(stripe.Open(column, StreamKind.Present))
        : null;
    private readonly int _slotBytes = Math.Max(ColumnBuilder.WidthOf(column.Type), sizeof(int));

    protected OrcColumn Column => column;

    public static ColumnReader For(OrcColumn column, Stripe stripe) =>
        column.Kind switch
        {
            OrcKind.Boolean => new BooleanReader(column, stripe),
            OrcKind.Byte => new ByteReader(column, stripe),
            OrcKind.Int or OrcKind.Long when column.Type == DataType.String => new IntervalReader(column, stripe),
            OrcKind.Short => new IntegerReader<short>(column, stripe),
            OrcKind.Int or OrcKind.Date => new IntegerReader<int>(column, stripe),
            OrcKind.Long => new IntegerReader<long>(column, stripe),
            OrcKind.Float => new FloatingReader<float>(column, stripe),
            OrcKind.Double => new FloatingReader<double>(column, stripe),
            OrcKind.Decimal => new DecimalReader(column, stripe),
            OrcKind.Timestamp or OrcKind.TimestampInstant => new TimestampReader(column, stripe),
            OrcKind.Struct => new StructReader(column, stripe),
            OrcKind.Union => new UnionReader(column, stripe),
            OrcKind.List or OrcKind.Map => new ListReader(column, stripe),
            _ when stripe.DictionarySizeOf(column) is long size => new DictionaryReader(column, stripe, size),
            _ => new BytesReader(column, stripe),
        };

    /// <summary>Appends slots, and returns how many of them are not null.</summary>
    /// <param name="parent">In which of them the struct around it is not null. Empty if in all.</param>
    public int Read(int count, ReadOnlySpan<bool> parent, ColumnBuilder output, BatchBuilder batch)
    {
        batch.Announce(count, _slotBytes);
        Span<bool> own = stackalloc bool[_present is null ? 0 : count];
        for (int i = 0; i < own.Length; i++)
            own[i] = (parent.IsEmpty || parent[i]) && _present!.ReadBit();
        ReadOnlySpan<bool> present = _present is null ? parent : own;
        int values = count - present.Count(false);
        Read(new Slice(count, values, values == count ? [] : present), output, batch);
        return values;
    }

    protected abstract void Read(Slice slice, ColumnBuilder output, BatchBuilder batch);

    /// <summary>Turns lengths into where each string or array ends, and returns their sum.</summary>
    /// <param name="start">Where the first of them starts.</param>
    protected static long AppendOffsets(
        Slice slice,
        ReadOnlySpan<long> lengths,
        int start,
        ColumnBuilder output,
        BatchBuilder batch
    )
    {
        long total = 0;
        foreach (long length in lengths)
            total += (long)Math.Min((ulong)length, int.MaxValue);
        batch.Announce(total);

        Span<int> ends = output.AppendRun<int>(slice.Count, slice.Present);
        for (int i = 0, value = 0; i < ends.Length; i++)
            ends[i] = start += slice.IsPresent(i) ? (int)lengths[value++] : 0;
        return total;
    }
}

/// <summary>The slots that a reader is to append.</summary>
internal readonly ref struct Slice(int count, int values, ReadOnlySpan<bool> present)
{
    public int Count { get; } = count;

    /// <summary>How many are not null.</summary>
    public int Values { get; } = values;

    /// <summary>Empty if none is null.</summary>
    public ReadOnlySpan<bool> Present { get; } = present;

    public bool IsPresent(int slot) => Present.IsEmpty || Present[slot];

    /// <summary>Moves the values at the start to their slots.</summary>
    public void Spread<T>(Span<T> slots)
        where T : unmanaged
    {
        for (int slot = Present.Length - 1, left = Values; slot >= left; slot--)
            slots[slot] = Present[slot] ? slots[--left] : default;
    }
}
