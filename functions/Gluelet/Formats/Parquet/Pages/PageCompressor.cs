using System.IO.Compression;
using System.IO.Hashing;
using Gluelet.Columns;
using K4os.Compression.LZ4;
using Parquet.Meta;
using Snappier;

namespace Gluelet.Formats.Parquet.Pages;

/// <summary>Compresses pages and puts their headers, with a checksum, before them.</summary>
internal sealed class PageCompressor(CompressionCodec codec)
{
    private const int ZstdLevel = 3;

    private readonly ByteBuffer _compressed = new();

    /// <returns>The size that the page and its header would have without compression.</returns>
    public int Write(PageHeader header, ReadOnlySpan<byte> page, PooledBytes output)
    {
        ReadOnlySpan<byte> body = Compress(page);
        (header.UncompressedPageSize, header.CompressedPageSize) = (page.Length, body.Length);
        header.Crc = (int)Crc32.HashToUInt32(body);
        long start = output.Length;
        Thrift.Write(header, output);
        int headerBytes = (int)(output.Length - start);
        output.Write(body);
        return headerBytes + page.Length;
    }

    private ReadOnlySpan<byte> Compress(ReadOnlySpan<byte> page)
    {
        if (codec == CompressionCodec.UNCOMPRESSED)
            return page;

        // Snappy's worst case is the largest of the four.
        Span<byte> room = _compressed.Reset<byte>(Snappy.GetMaxCompressedLength(page.Length) + 128);
        switch (codec)
        {
            case CompressionCodec.SNAPPY:
                return room[..Snappy.Compress(page, room)];
            case CompressionCodec.LZ4_RAW:
                return room[..LZ4Codec.Encode(page, room)];
            case CompressionCodec.ZSTD:
                using (ZstdSharp.Compressor zstd = new(ZstdLevel))
                    return room[..zstd.Wrap(page, room)];
            default:
                using (MemoryStream stream = new(_compressed.Array))
                {
                    using (GZipStream gzip = new(stream, CompressionLevel.Optimal, leaveOpen: true))
                        gzip.Write(page);
                    return room[..(int)stream.Position];
                }
        }
    }
}
