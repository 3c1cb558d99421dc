using System.Text;
using Gluelet.Columns;
using Gluelet.Compression.Blocks;
using Gluelet.Formats.Typed;

namespace Gluelet.Formats.Avro.Reading;

/// <summary>Reads a file's header, and then its blocks. It owns the content.</summary>
/// <param name="room">Gives the limit of a block's size.</param>
internal sealed class ContainerReader(Stream content, BatchBuilder room) : IDisposable
{
    private const int PieceBytes = 64 << 10;

    private readonly BufferedStream _input = new(content, PieceBytes);
    private readonly ByteBuffer _bytes = new();
    private byte[] _marker = [];
    private BlockCodec _codec;
    private BlockUnpacker? _unpacker;

    public Dictionary<string, string> ReadHeader()
    {
        Span<byte> magic = stackalloc byte[AvroContainer.Magic.Length];
        _input.ReadAtLeast(magic, magic.Length, throwOnEndOfStream: false);
        if (!magic.SequenceEqual(AvroContainer.Magic))
            throw new InvalidDataException("it does not start as a container file does. Check the source's format");

        Dictionary<string, string> metadata = [];
        room.Start(Types.StructType.Empty);
        for (long count; (count = ReadLong()) != 0; )
        {
            // A negative count is followed by the size of its entries.
            if (count < 0)
                ReadLong();
            for (; count != 0; count -= Math.Sign(count))
                metadata[ReadText()] = ReadText();
        }

        _marker = Read(AvroContainer.MarkerBytes).ToArray();
        string name = metadata.GetValueOrDefault(AvroContainer.CodecKey, "null");
        _codec = AvroContainer.Codecs.Where(known => known.Name == name).ToList() is [(_, BlockCodec codec)]
            ? codec
            : throw new BadDataException(
                $"its codec is '{Printable.Excerpt(name)}'. Expected "
                    + Printable.Alternatives(AvroContainer.Codecs.Select(known => known.Name))
            );
        _unpacker = new(_codec, room.Limit);
        return metadata;
    }

    /// <summary>Null at the end. The bytes are valid until the next call.</summary>
    public (long Records, ReadOnlyMemory<byte> Bytes)? ReadBlock()
    {
        int first = _input.ReadByte();
        if (first < 0)
            return null;
        long records = ReadLong(first);
        long size = ReadLong();
        int checksumBytes = _codec is BlockCodec.Snappy ? sizeof(uint) : 0;
        if (records < 0 || size < checksumBytes)
            throw new InvalidDataException("a block has a negative count or size");
        if (size > room.Limit)
            throw room.Overflow("a block");

        ArraySegment<byte> stored = Read(size + AvroContainer.MarkerBytes);
        if (!stored.AsSpan((int)size).SequenceEqual(_marker))
            throw new InvalidDataException("a block does not end with the file's marker, so it is damaged");
        int packedBytes = (int)size - checksumBytes;
        ReadOnlyMemory<byte> plain = _unpacker!.TryUnpack(stored[..packedBytes]) ?? throw room.Overflow("a block");
        if (
            checksumBytes > 0
            && !stored.AsSpan(packedBytes, checksumBytes).SequenceEqual(AvroContainer.ChecksumOf(plain.Span))
        )
            throw new InvalidDataException("a block does not match its checksum");
        return (records, plain);
    }

    public void Dispose()
    {
        _unpacker?.Dispose();
        _input.Dispose();
    }

    private static InvalidDataException Cut() => new("it is cut short. Upload the whole file again");

    private string ReadText()
    {
        const int EntryBytes = 64;
        long length = ReadLong();
        room.Announce(length);
        room.Announce(EntryBytes);
        return Encoding.UTF8.GetString(Read(length));
    }

    private long ReadLong() => ReadLong(_input.ReadByte());

    private long ReadLong(int first)
    {
        Span<byte> bytes = stackalloc byte[Varint.MaxBytes];
        for (int count = 0, next = first; count < bytes.Length; next = _input.ReadByte())
        {
            bytes[count++] = next >= 0 ? (byte)next : throw Cut();
            if (next < 0x80)
                break;
        }

        int at = 0;
        return Varint.FromZigzag(Varint.ReadChecked(bytes, ref at));
    }

    /// <summary>The buffer grows as the bytes come, so a false count costs no memory.</summary>
    private ArraySegment<byte> Read(long count)
    {
        _bytes.Clear();
        while (_bytes.Length < count)
        {
            int wanted = (int)Math.Min(PieceBytes, count - _bytes.Length);
            int read = _input.Read(_bytes.Reserve(wanted)[..wanted]);
            _bytes.Length += read > 0 ? read : throw Cut();
        }

        return new(_bytes.Array, 0, _bytes.Length);
    }
}
