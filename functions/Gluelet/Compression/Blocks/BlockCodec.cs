namespace Gluelet.Compression.Blocks;

/// <summary>How a container format compresses each of its blocks. Deflate, snappy and lz4 have no framing.</summary>
internal enum BlockCodec
{
    None,
    Deflate,
    Snappy,
    Lz4,
    Zstd,
    Bzip2,
    Xz,
}
