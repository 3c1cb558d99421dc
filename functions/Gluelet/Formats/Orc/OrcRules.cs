using Gluelet.Compression.Blocks;

namespace Gluelet.Formats.Orc;

/// <summary>What the reader and the writer must agree on.</summary>
internal static class OrcRules
{
    /// <summary>A chunk's header has 23 bits for its length, and one that says it is not compressed.</summary>
    public const int ChunkHeaderBytes = 3;
    public const int MaxChunkBytes = (1 << 23) - 1;

    /// <summary>Timestamps count from the start of 2015 on the writer's clocks.</summary>
    public const long BaseSecond = 1_420_070_400;

    public const int MaxRunLength = 512;

    public static ReadOnlySpan<byte> Magic => "ORC"u8;

    /// <summary>The bits of a packed integer, by their code of five bits.</summary>
    public static ReadOnlySpan<byte> Widths =>
        [
            1,
            2,
            3,
            4,
            5,
            6,
            7,
            8,
            9,
            10,
            11,
            12,
            13,
            14,
            15,
            16,
            17,
            18,
            19,
            20,
            21,
            22,
            23,
            24,
            26,
            28,
            30,
            32,
            40,
            48,
            56,
            64,
        ];

    /// <summary>
    /// Java rounds an instant's milliseconds towards zero, so before 1970 a time with this much of a fraction is stored
    /// a second too high.
    /// </summary>
    public static bool IsStoredHigh(long second, long nanos) => second < 0 && nanos >= 1_000_000;

    /// <summary>Null for one that is not supported.</summary>
    public static BlockCodec? BlockCodecOf(OrcCodec codec) =>
        codec switch
        {
            OrcCodec.None => BlockCodec.None,
            OrcCodec.Zlib => BlockCodec.Deflate,
            OrcCodec.Snappy => BlockCodec.Snappy,
            OrcCodec.Lz4 => BlockCodec.Lz4,
            OrcCodec.Zstd => BlockCodec.Zstd,
            _ => null,
        };
}
