using K4os.Compression.LZ4;
using Snappier;

namespace Gluelet.Compression.Blocks;

/// <summary>The libraries' decoders of one block. Each gives null for a block that is damaged.</summary>
internal static class BlockCodecs
{
    private const int MaxLengthBytes = 5;

    /// <summary>A snappy block starts with its unpacked length.</summary>
    public static int? SnappyLength(ReadOnlySpan<byte> packed)
    {
        long length = 0;
        for (int i = 0; i < Math.Min(packed.Length, MaxLengthBytes); i++)
        {
            length |= (long)(packed[i] & 0x7F) << (7 * i);
            if (packed[i] < 0x80)
                return length <= int.MaxValue ? (int)length : null;
        }

        return null;
    }

    public static int? DecodeSnappy(ReadOnlySpan<byte> packed, Span<byte> room)
    {
        // The library allocates whatever length the block claims.
        if (SnappyLength(packed) is not int length || length > room.Length)
            return null;
        try
        {
            return Snappy.Decompress(packed, room) == length ? length : null;
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            return null;
        }
    }

    public static int? DecodeLz4(ReadOnlySpan<byte> packed, Span<byte> room) =>
        LZ4Codec.Decode(packed, room) is > 0 and int length ? length : null;

    /// <summary>The most that either codec makes of so many bytes.</summary>
    public static long MaxPackedBytes(long length) => 32 + length + length / 6;
}
