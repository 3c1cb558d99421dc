using System.IO.Compression;
using Gluelet.Columns;
using Gluelet.Compression.Xz;
using ICSharpCode.SharpZipLib.BZip2;
using K4os.Compression.LZ4;
using Snappier;

namespace Gluelet.Compression.Blocks;

/// <summary>Compresses blocks, for one thread.</summary>
internal sealed class BlockPacker(BlockCodec codec) : IDisposable
{
    private const int ZstdLevel = 3;

    private readonly ByteBuffer _room = new();
    private readonly MemoryStream _stream = new();
    private ZstdSharp.Compressor? _zstd;

    /// <summary>The result is valid until the next call.</summary>
    public ReadOnlySpan<byte> Pack(ReadOnlySpan<byte> block)
    {
        if (codec is BlockCodec.None)
            return block;
        if (codec is BlockCodec.Deflate or BlockCodec.Bzip2 or BlockCodec.Xz)
            return PackByStream(block);

        // A zstd frame has up to this much around its data.
        const int FrameBytes = 128;
        Span<byte> room = _room.Reset<byte>(checked((int)BlockCodecs.MaxPackedBytes(block.Length) + FrameBytes));
        int length = codec switch
        {
            BlockCodec.Snappy => Snappy.Compress(block, room),
            BlockCodec.Lz4 => LZ4Codec.Encode(block, room),
            _ => (_zstd ??= new(ZstdLevel)).Wrap(block, room),
        };
        return room[..length];
    }

    public void Dispose()
    {
        _zstd?.Dispose();
        _stream.Dispose();
    }

    private Span<byte> PackByStream(ReadOnlySpan<byte> block)
    {
        _stream.SetLength(0);
        if (codec is BlockCodec.Xz)
        {
            XzWriter.Write(block, _stream);
        }
        else
        {
            using Stream archive =
                codec is BlockCodec.Deflate
                    ? new DeflateStream(_stream, CompressionLevel.Optimal, leaveOpen: true)
                    : new BZip2OutputStream(_stream) { IsStreamOwner = false };
            archive.Write(block);
        }

        return _stream.GetBuffer().AsSpan(0, (int)_stream.Length);
    }
}
