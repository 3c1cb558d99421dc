using Gluelet.Formats.Protobuf;

namespace Gluelet.Formats.Orc.Writing;

/// <summary>One column of a stripe, ready for the file.</summary>
internal sealed record EncodedColumn(
    int Id,
    IReadOnlyList<StoredStream> Indexes,
    IReadOnlyList<StoredStream> Data,
    ProtoWriter Encoding,
    ColumnSummary Summary
);

/// <summary>Encodes one column of one stripe, and those below it, from the sections of its fragments.</summary>
internal abstract class ColumnEncoder(OrcColumn column, Packing packing)
{
    private readonly ColumnEncoder[] _children = [.. column.Children.Select(child => For(child, packing))];
    private readonly BitOutput _present = new(StreamKind.Present, packing);
    private readonly bool _hasFilters = packing.Options.HasBloomFilter(column);
    private readonly List<ColumnSummary> _groups = [];
    private readonly List<BloomFilter> _filters = [];
    private Section _section;

    /// <summary>Of the current row group.</summary>
    protected ColumnSummary Summary => _groups[^1];

    protected BloomFilter? Filter => _hasFilters ? _filters[^1] : null;

    /// <summary>The streams that have positions in the row index, in its order.</summary>
    protected abstract StreamOutput[] Streams { get; }

    protected virtual EncodingKind Encoding =>
        Streams.Any(stream => stream is IntegerOutput) ? EncodingKind.DirectV2 : EncodingKind.Direct;

    public static ColumnEncoder For(OrcColumn column, Packing packing) =>
        column.Kind switch
        {
            OrcKind.Boolean => new BooleanEncoder(column, packing),
            OrcKind.Byte => new ByteEncoder(column, packing),
            OrcKind.Short => new IntegerEncoder<short>(column, packing),
            OrcKind.Int or OrcKind.Date => new IntegerEncoder<int>(column, packing),
            OrcKind.Long => new IntegerEncoder<long>(column, packing),
            OrcKind.Float => new FloatingEncoder<float>(column, packing),
            OrcKind.Double => new FloatingEncoder<double>(column, packing),
            OrcKind.Decimal => new DecimalEncoder(column, packing),
            OrcKind.Timestamp => new TimestampEncoder(column, packing),
            OrcKind.String or OrcKind.Binary => new BytesEncoder(column, packing),
            OrcKind.Struct => new StructEncoder(column, packing),
            _ => new ListEncoder(column, packing),
        };

    /// <param name="sections">See <see cref="OrcFileSchema.SectionsOf"/>.</param>
    public void Open(Fragment fragment, int[] sections)
    {
        _section = Section.Of(fragment, sections[column.Id]);
        foreach (ColumnEncoder child in _children)
            child.Open(fragment, sections);
    }

    public virtual void StartGroup()
    {
        _groups.Add(new(column));
        if (_hasFilters)
            _filters.Add(new(packing.Options.Stride, packing.Options.FalsePositives));
        _present.StartGroup();
        foreach (StreamOutput stream in Streams)
            stream.StartGroup();
        foreach (ColumnEncoder child in _children)
            child.StartGroup();
    }

    /// <summary>Takes the next slots of the open fragment.</summary>
    public void Write(int slots)
    {
        ReadOnlySpan<bool> flags = _section.TakeFlags(slots);
        int values = _section.HasValues ? slots - flags.Count(false) : 0;
        if (flags.IsEmpty)
            _present.Repeat(_section.HasValues, slots);
        else
            _present.Write(flags);
        Summary.Values += values;
        Summary.HasNull |= values < slots;
        int childSlots = values == 0 ? 0 : WriteValues(ref _section, values);
        for (int i = 0; i < _children.Length && childSlots > 0; i++)
            _children[i].Write(childSlots);
    }

    /// <summary>Itself and those below it, by id.</summary>
    public List<EncodedColumn> Finish()
    {
        ColumnSummary stripe = new(column);
        _groups.ForEach(stripe.Add);
        ProtoWriter encoding = new();
        List<StoredStream> dictionary = FinishDictionary(encoding);
        encoding.Number(OrcFields.Encoding.Kind, (long)Encoding);

        // It says that timestamps are hashed in UTC. Without it, some readers ignore the filters of any type.
        if (_hasFilters)
            encoding.Number(OrcFields.Encoding.BloomEncoding, 1);
        StreamOutput[] streams = stripe.HasNull ? [_present, .. Streams] : Streams;
        List<StoredStream> indexes =
        [
            Index(StreamKind.RowIndex, _groups.Select((_, group) => EntryOf(group, streams))),
        ];
        if (_hasFilters)
            indexes.Add(Index(StreamKind.BloomFilterUtf8, _filters.Select(filter => filter.ToMessage())));
        EncodedColumn own = new(
            column.Id,
            indexes,
            [.. streams.Select(stream => stream.Finish()), .. dictionary],
            encoding,
            stripe
        );
        return [own, .. _children.SelectMany(child => child.Finish())];
    }

    /// <summary>Takes values that are not null. Returns how many slots they are in each column below it.</summary>
    protected abstract int WriteValues(ref Section section, int count);

    /// <summary>Writes what has waited for the stripe's end, and returns the streams that have no positions.</summary>
    protected virtual List<StoredStream> FinishDictionary(ProtoWriter encoding) => [];

    private ProtoWriter EntryOf(int group, StreamOutput[] streams) =>
        new ProtoWriter()
            .Packed(OrcFields.IndexEntry.Positions, streams.SelectMany(stream => stream.GroupStarts[group]))
            .Message(OrcFields.IndexEntry.Statistics, _groups[group].ToMessage());

    private StoredStream Index(StreamKind kind, IEnumerable<ProtoWriter> entries)
    {
        ProtoWriter index = new();
        foreach (ProtoWriter entry in entries)
            index.Message(OrcFields.List.Items, entry);
        return StreamOutput.Of(kind, index.Bytes, packing);
    }
}

internal sealed class StructEncoder(OrcColumn column, Packing packing) : ColumnEncoder(column, packing)
{
    protected override StreamOutput[] Streams => [];

    protected override int WriteValues(ref Section section, int count) => count;
}

/// <summary>Arrays and maps.</summary>
internal sealed class ListEncoder(OrcColumn column, Packing packing) : ColumnEncoder(column, packing)
{
    private readonly IntegerOutput _lengths = new(StreamKind.Length, isSigned: false, packing);

    protected override StreamOutput[] Streams => [_lengths];

    protected override int WriteValues(ref Section section, int count)
    {
        int elements = 0;
        foreach (int length in section.TakeLengths(count))
        {
            _lengths.Write(length);
            elements += length;
        }

        return elements;
    }
}
