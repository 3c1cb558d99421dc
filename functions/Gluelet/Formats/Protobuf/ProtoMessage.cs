using System.Text;
using Gluelet.Columns;

namespace Gluelet.Formats.Protobuf;

/// <summary>
/// A Protocol Buffers message, read where it lies. The few messages that are needed do not justify a code generator,
/// and nothing here allocates by a length that the bytes claim. Damage is an <see cref="InvalidDataException"/>.
/// </summary>
internal readonly struct ProtoMessage(ReadOnlyMemory<byte> bytes)
{
    /// <summary>Null if the message lacks the field. One of 2^63 or more counts as damage.</summary>
    public long? Number(int field) => Numbers(field).Cast<long?>().LastOrDefault();

    public string? Text(int field) => Texts(field).LastOrDefault();

    public IEnumerable<string> Texts(int field) => Blobs(field).Select(blob => Encoding.UTF8.GetString(blob.Span));

    public IEnumerable<ProtoMessage> Messages(int field) => Blobs(field).Select(blob => new ProtoMessage(blob));

    public IEnumerable<ReadOnlyMemory<byte>> Blobs(int field) =>
        Values(field).Where(value => value.Wire == WireType.Blob).Select(value => value.Bytes);

    /// <summary>Packed or not.</summary>
    public IEnumerable<long> Numbers(int field)
    {
        foreach ((WireType wire, ReadOnlyMemory<byte> value) in Values(field))
        {
            for (int at = 0; at < value.Length && wire is WireType.Varint or WireType.Blob; )
            {
                long number = (long)Varint.ReadChecked(value.Span, ref at);
                yield return number >= 0 ? number : throw Damaged();
            }
        }
    }

    private static InvalidDataException Damaged() => new("its metadata is damaged");

    private IEnumerable<(WireType Wire, ReadOnlyMemory<byte> Bytes)> Values(int field)
    {
        for (int at = 0; at < bytes.Length; )
        {
            ulong tag = Varint.ReadChecked(bytes.Span, ref at);
            WireType wire = (WireType)(tag & 7);
            ulong length = wire switch
            {
                WireType.Varint => VarintLength(at),
                WireType.Fixed64 => 8,
                WireType.Blob => Varint.ReadChecked(bytes.Span, ref at),
                WireType.Fixed32 => 4,
                _ => throw Damaged(),
            };
            if (length > (ulong)(bytes.Length - at))
                throw Damaged();
            if (tag >> 3 == (ulong)field)
                yield return (wire, bytes.Slice(at, (int)length));
            at += (int)length;
        }
    }

    private ulong VarintLength(int start)
    {
        int end = start;
        Varint.ReadChecked(bytes.Span, ref end);
        return (ulong)(end - start);
    }
}

internal enum WireType
{
    Varint = 0,
    Fixed64 = 1,
    Blob = 2,
    Fixed32 = 5,
}
