using System.Text;
using Gluelet.Columns;

namespace Gluelet.Formats.Protobuf;

/// <summary>Builds a Protocol Buffers message a field at a time.</summary>
internal sealed class ProtoWriter
{
    private readonly ByteBuffer _bytes = new();

    public ReadOnlySpan<byte> Bytes => _bytes.Written;

    public ProtoWriter Number(int field, long value)
    {
        Tag(field, WireType.Varint);
        Varint.Write((ulong)value, _bytes);
        return this;
    }

    public ProtoWriter Signed(int field, long value) => Number(field, (long)Varint.ToZigzag(value));

    public ProtoWriter Floating(int field, double value)
    {
        Tag(field, WireType.Fixed64);
        _bytes.AppendValue(value);
        return this;
    }

    public ProtoWriter Blob(int field, ReadOnlySpan<byte> value)
    {
        Tag(field, WireType.Blob);
        Varint.Write(value.Length, _bytes);
        _bytes.Append(value);
        return this;
    }

    public ProtoWriter Text(int field, string value) => Blob(field, Encoding.UTF8.GetBytes(value));

    public ProtoWriter Message(int field, ProtoWriter value) => Blob(field, value.Bytes);

    public ProtoWriter Packed(int field, IEnumerable<long> values)
    {
        ByteBuffer packed = new();
        foreach (long value in values)
            Varint.Write((ulong)value, packed);
        return packed.Length == 0 ? this : Blob(field, packed.Written);
    }

    private void Tag(int field, WireType wire) => Varint.Write((field << 3) | (int)wire, _bytes);
}
