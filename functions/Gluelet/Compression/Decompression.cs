using Gluelet.Compression.Blocks;
using Gluelet.Compression.Bzip2;
using Gluelet.Compression.Xz;
using Gluelet.Storage;

namespace Gluelet.Compression;

/// <summary>Tells codecs apart by their first bytes: names and headers are too often wrong.</summary>
internal static class Decompression
{
    /// <summary>Enough for a tar header, and to tell text from compressed data.</summary>
    public const int HeadBytes = 1024;

    /// <summary>Null if it is not compressed. The decoder owns <paramref name="input"/>.</summary>
    /// <exception cref="BadDataException">It is in a format that is known, and is not text.</exception>
    public static Func<Stream>? DecoderFor(PeekedStream input, UnpackOptions options, DecoderMemory memory) =>
        input.Head switch
        {
            _ when GzipReader.Starts(input.Head) => () => new GzipReader(input),
            _ when Bzip2Reader.Starts(input.Head) => () => new Bzip2Reader(input, options.Threads),
            _ when ZstdReader.Starts(input.Head) => () => new ZstdReader(input),
            _ when XzReader.Starts(input.Head) => () => new XzReader(input, memory),
            _ when Lz4FrameReader.Starts(input.Head) => () => new Lz4FrameReader(input),
            _ when Lz4LegacyReader.Starts(input.Head) => () => new Lz4LegacyReader(input, memory),
            _ when SnappyFrameReader.Starts(input.Head) => () => new SnappyFrameReader(input, memory),
            _ when SnappyJavaReader.Starts(input.Head) => () => new SnappyJavaReader(input, memory),
            _ when ZlibReader.Starts(input.Head, options.Encoding) => () => new ZlibReader(input),
            _ when HadoopReader.Starts(input.Head, options.Encoding) => () => new HadoopReader(input, memory),
            [(byte)'P', (byte)'A', (byte)'R', (byte)'1', 0x15, ..] => throw Unreadable("a Parquet file"),
            [(byte)'O', (byte)'b', (byte)'j', 1, ..] => throw Unreadable("an Avro file"),
            [
                (byte)'O',
                (byte)'R',
                (byte)'C',
                < (byte)' '
                and not ((byte)'\t' or (byte)'\r'),
                < (byte)' '
                and not (byte)'\n',
                ..,
            ] => throw Unreadable("an ORC file"),
            [(byte)'7', (byte)'z', 0xBC, 0xAF, ..] => throw Unreadable("a 7z archive"),
            _ => null,
        };

    private static BadDataException Unreadable(string kind) =>
        new($"it is {kind}. Expected text, either plain or in gzip, bzip2, zstd, xz, zlib, lz4, snappy, zip or tar");
}
