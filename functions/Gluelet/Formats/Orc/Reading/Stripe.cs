using Gluelet.Formats.Protobuf;
using Gluelet.Time;
using NodaTime;

namespace Gluelet.Formats.Orc.Reading;

/// <summary>Finds a stripe's streams, and says how its columns are encoded.</summary>
internal sealed class Stripe : IDisposable
{
    private readonly Dictionary<(long Column, StreamKind Kind), StreamInput> _streams = [];
    private readonly List<ProtoMessage> _encodings;
    private readonly string _zoneName;

    public Stripe(OrcContent content, StripeRange range, int columns)
    {
        Content = content;
        content.ReleaseAll();
        using StreamInput stored = new(content, range.FooterStart, range.FooterLength);
        ProtoMessage footer = new(stored.ReadToEnd());
        long start = range.Start;
        foreach (ProtoMessage stream in footer.Messages(OrcFields.StripeFooter.Streams))
        {
            long length = stream.Number(OrcFields.Stream.Length) ?? 0;
            long column = stream.Number(OrcFields.Stream.Column) ?? 0;
            long kind = stream.Number(OrcFields.Stream.Kind) ?? 0;
            if (length > range.FooterStart - start)
                throw new InvalidDataException("a stream reaches past the end of its stripe");
            if (column < columns && kind <= (long)StreamKind.Secondary && length > 0)
                _streams[(column, (StreamKind)kind)] = new(content, start, length);
            start += length;
        }

        _encodings = [.. footer.Messages(OrcFields.StripeFooter.Encodings).Take(columns)];
        _zoneName = footer.Text(OrcFields.StripeFooter.TimeZone) is { Length: > 0 } name ? name : "UTC";
    }

    public OrcContent Content { get; }

    public required bool IsJulian { get; init; }

    public required bool TruncatesNanoseconds { get; init; }

    /// <summary>Where the writer's clocks were.</summary>
    public DateTimeZone Zone =>
        TimeZones.FindRegion(_zoneName)
        ?? throw new BadDataException($"its times are in the unknown zone '{Printable.Excerpt(_zoneName)}'");

    public bool Has(OrcColumn column, StreamKind kind) => _streams.ContainsKey((column.Id, kind));

    /// <summary>A stream that has no values need not be stored.</summary>
    public StreamInput Open(OrcColumn column, StreamKind kind) =>
        _streams.GetValueOrDefault((column.Id, kind)) ?? new(Content, 0, 0);

    public IntegerInput Integers(OrcColumn column, StreamKind kind, bool isSigned) =>
        new(Open(column, kind), isSigned, KindOf(column) is EncodingKind.DirectV2 or EncodingKind.DictionaryV2);

    /// <summary>Null if the column has no dictionary.</summary>
    public long? DictionarySizeOf(OrcColumn column) =>
        KindOf(column) is EncodingKind.Dictionary or EncodingKind.DictionaryV2
            ? _encodings[column.Id].Number(OrcFields.Encoding.DictionarySize) ?? 0
            : null;

    public void Dispose()
    {
        foreach (StreamInput stream in _streams.Values)
            stream.Dispose();
    }

    private EncodingKind KindOf(OrcColumn column) =>
        column.Id < _encodings.Count
        && (_encodings[column.Id].Number(OrcFields.Encoding.Kind) ?? 0)
            is <= (long)EncodingKind.DictionaryV2
                and long kind
            ? (EncodingKind)kind
            : throw new InvalidDataException("a column has no encoding that is known");
}
