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
    private const int SampleBytes = 16 << 10;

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

    /// <summary>
    /// Snappy is at its slowest on random text, such as ids in hex, where it finds many matches that save little. A
    /// page that would not shrink by an eighth is stored as it is.
    /// </summary>
    private static bool IsIncompressible(ReadOnlySpan<byte> page, Span<byte> room) =>
        page.Length >= 8 * SampleBytes
        && Snappy.Compress(page.Slice(page.Length / 4, SampleBytes), room) > SampleBytes - SampleBytes / 8
        && Snappy.Compress(page[^SampleBytes..], room) > SampleBytes - SampleBytes / 8;

    private ReadOnlySpan<byte> AsSnappyLiteral(ReadOnlySpan<byte> page)
    {
        const byte LiteralWithFourLengthBytes = 63 << 2;
        _compressed.Clear();
        Varint.Write(page.Length, _compressed);
        _compressed.Append(LiteralWithFourLengthBytes);
        _compressed.AppendValue(page.Length - 1);
        _compressed.Append(page);
        return _compressed.Written;
    }

    private ReadOnlySpan<byte> Compress(ReadOnlySpan<byte> page)
    {
        if (codec == CompressionCodec.UNCOMPRESSED)
            return page;

        // Snappy's worst case is the largest of the four.
        Span<byte> room = _compressed.Reset<byte>(Snappy.GetMaxCompressedLength(page.Length) + 128);
        switch (codec)
        {
            case CompressionCodec.SNAPPY when IsIncompressible(page, room):
                return AsSnappyLiteral(page);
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
