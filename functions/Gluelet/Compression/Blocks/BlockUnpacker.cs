using System.IO.Compression;
using Gluelet.Columns;
using Gluelet.Compression.Bzip2;
using Gluelet.Compression.Xz;

namespace Gluelet.Compression.Blocks;

/// <summary>Decompresses blocks of unknown size, for one thread. Its memory grows with what they truly hold.</summary>
/// <param name="limit">The most that a block may hold.</param>
internal sealed class BlockUnpacker(BlockCodec codec, int limit) : IDisposable
{
    private const int FirstRoom = 256 << 10;

    /// <summary>No block of snappy or lz4 unpacks to more than this many times its size.</summary>
    private const long MaxRatio = 256;

    private readonly ByteBuffer _block = new();
    private ZstdSharp.Decompressor? _zstd;

    /// <summary>The result is valid until the next call. Null if the block holds more than the limit.</summary>
    /// <exception cref="InvalidDataException">The block is damaged.</exception>
    public ReadOnlyMemory<byte>? TryUnpack(ArraySegment<byte> packed)
    {
        if (codec is BlockCodec.None)
            return packed.AsMemory();
        _block.Clear();
        try
        {
            bool fits = codec switch
            {
                BlockCodec.Snappy => TrySnappy(packed),
                BlockCodec.Lz4 or BlockCodec.Zstd => TryEverMoreRoom(packed),
                _ => TryStream(new(packed.Array!, packed.Offset, packed.Count)),
            };
            return fits ? (ReadOnlyMemory<byte>?)_block.Memory : null;
        }
        catch (Exception damage) when (damage is ZstdSharp.ZstdException or InvalidDataException or IOException)
        {
            throw Damaged();
        }
    }

    public void Dispose() => _zstd?.Dispose();

    private InvalidDataException Damaged() => new($"a block of {codec.ToString().ToLowerInvariant()} is damaged");

    private bool TrySnappy(ReadOnlySpan<byte> packed)
    {
        if (BlockCodecs.SnappyLength(packed) is not int length || length > MaxRatio * packed.Length)
            throw Damaged();
        if (length > limit)
            return false;
        _block.Length = BlockCodecs.DecodeSnappy(packed, _block.Reserve(length)[..length]) ?? throw Damaged();
        return true;
    }

    private bool TryEverMoreRoom(ReadOnlySpan<byte> packed)
    {
        for (long wanted = Math.Max(FirstRoom, _block.Array.Length - ByteBuffer.Slack); ; wanted *= 2)
        {
            int size = (int)Math.Min(wanted, limit);
            Span<byte> room = _block.Reserve(size)[..size];
            if (
                (codec is BlockCodec.Lz4 ? BlockCodecs.DecodeLz4(packed, room) : DecodeZstd(packed, room)) is int length
            )
            {
                _block.Length = length;
                return true;
            }

            // The decoder of lz4 does not tell damage from want of room.
            if (codec is BlockCodec.Lz4 && (size == limit || size > MaxRatio * packed.Length))
                throw Damaged();
            if (size == limit)
                return false;
        }
    }

    private int? DecodeZstd(ReadOnlySpan<byte> packed, Span<byte> room) =>
        (_zstd ??= new()).TryUnwrap(packed, room, out int length) ? length : null;

    private bool TryStream(MemoryStream packed)
    {
        using Stream archive = codec switch
        {
            BlockCodec.Deflate => new DeflateStream(packed, CompressionMode.Decompress),
            BlockCodec.Bzip2 => new Bzip2Reader(packed, threads: 1),
            _ => new XzReader(packed, new(limit)),
        };
        while (_block.Length <= limit && archive.Read(_block.Reserve(FirstRoom)[..FirstRoom]) is > 0 and int count)
            _block.Length += count;
        return _block.Length <= limit;
    }
}
