using Gluelet.Compression.Bzip2;
using Gluelet.Storage;

namespace Gluelet.Compression;

/// <summary>Tells archives apart by their first bytes: names and headers are too often wrong.</summary>
internal static class Decompression
{
    private const int MaxDepth = 4;
    private const int TarMagicOffset = 257;
    private const int HeadBytes = TarMagicOffset + 8;

    /// <summary>
    /// The content of <paramref name="raw"/>, which the result owns. Opening or reading throws
    /// <see cref="BadDataException"/> for a cut or damaged archive, so what was read counts only once the end is
    /// reached.
    /// </summary>
    public static Stream Open(Stream raw, int threads)
    {
        Stream content = raw;
        try
        {
            for (int depth = 0; ; depth++)
            {
                PeekedStream peeked = new(content, HeadBytes);
                if (Decoder(peeked, threads) is not Stream decoder)
                    return UnreadableKind(peeked.Head) is string kind ? throw Unreadable(kind) : peeked;
                content = decoder;
                if (depth == MaxDepth)
                    throw new BadDataException($"it is compressed more than {MaxDepth} times over. Unpack it first");
            }
        }
        catch
        {
            content.Dispose();
            throw;
        }
    }

    private static Stream? Decoder(PeekedStream input, int threads) =>
        GzipReader.Starts(input.Head) ? new GzipReader(input)
        : Bzip2Reader.Starts(input.Head) ? new Bzip2Reader(input, threads)
        : ZstdReader.Starts(input.Head) ? new ZstdReader(input)
        : null;

    private static string? UnreadableKind(ReadOnlySpan<byte> head) =>
        head switch
        {
            [(byte)'P', (byte)'K', 3, 4, ..] or [(byte)'P', (byte)'K', 5, 6, ..] => "a zip archive",
            [(byte)'P', (byte)'A', (byte)'R', (byte)'1', 0x15, ..] => "a Parquet file",
            [(byte)'O', (byte)'b', (byte)'j', 1, ..] => "an Avro file",
            [(byte)'7', (byte)'z', 0xBC, 0xAF, ..] => "a 7z archive",
            [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', 0, ..] => "an xz archive",
            [0x04, 0x22, 0x4D, 0x18, ..] or [0x02, 0x21, 0x4C, 0x18, ..] => "an lz4 archive",
            [0xFF, 6, 0, 0, (byte)'s', (byte)'N', ..] or [0x82, (byte)'S', (byte)'N', (byte)'A', ..] =>
                "a snappy archive",
            { Length: HeadBytes } when head[TarMagicOffset..].StartsWith("ustar\0"u8) || head.EndsWith("ustar  \0"u8) =>
                "a tar archive",
            _ => null,
        };

    private static BadDataException Unreadable(string kind) =>
        new($"it is {kind}. Expected text, either plain or compressed with gzip, bzip2 or zstd");
}
