using Gluelet.Compression.Blocks;

namespace Gluelet.Formats.Avro;

/// <summary>
/// A file is a header, and then blocks: a count of records, a size, their bytes and the header's marker again.
/// </summary>
internal static class AvroContainer
{
    public const int MarkerBytes = 16;
    public const string SchemaKey = "avro.schema";
    public const string CodecKey = "avro.codec";

    public static ReadOnlySpan<byte> Magic => "Obj\u0001"u8;

    /// <summary>By their names in a header.</summary>
    public static IReadOnlyList<(string Name, BlockCodec Codec)> Codecs { get; } =
    [
        ("null", BlockCodec.None),
        ("deflate", BlockCodec.Deflate),
        ("snappy", BlockCodec.Snappy),
        ("zstandard", BlockCodec.Zstd),
        ("bzip2", BlockCodec.Bzip2),
        ("xz", BlockCodec.Xz),
    ];

    public static string NameOf(BlockCodec codec) => Codecs.First(known => known.Codec == codec).Name;

    /// <summary>What follows a block of snappy: the CRC-32 of its plain bytes, with the high byte first.</summary>
    public static byte[] ChecksumOf(ReadOnlySpan<byte> plain) => [.. System.IO.Hashing.Crc32.Hash(plain).Reverse()];
}
