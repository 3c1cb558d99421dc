using System.Buffers.Binary;
using K4os.Compression.LZ4;

namespace Gluelet.Formats.Parquet.Reading;

/// <summary>
/// Parquet's older LZ4 codec. Hadoop writes groups, each its unpacked length and then blocks, and each block after its
/// own length. Early versions of Arrow wrote one bare block under the same name.
/// </summary>
internal static class HadoopLz4
{
    /// <summary>No byte of LZ4 stands for more than this many.</summary>
    private const long MaxRatio = 255;

    public static byte[] Decompress(ReadOnlySpan<byte> packed, long length)
    {
        if (length < 0 || length > packed.Length * MaxRatio)
            throw new InvalidDataException("a page in LZ4 claims an impossible size");
        byte[] unpacked = new byte[length];
        bool isWhole = TryReadGroups(packed, unpacked) || LZ4Codec.Decode(packed, unpacked) == length;
        return isWhole ? unpacked : throw new InvalidDataException("a page in LZ4 is damaged");
    }

    private static bool TryReadGroups(ReadOnlySpan<byte> packed, Span<byte> unpacked)
    {
        while (!unpacked.IsEmpty)
        {
            if (!TryTakeLength(ref packed, out int groupBytes) || groupBytes > unpacked.Length)
                return false;
            if (!TryReadBlocks(ref packed, unpacked[..groupBytes]))
                return false;
            unpacked = unpacked[groupBytes..];
        }

        return true;
    }

    private static bool TryReadBlocks(ref ReadOnlySpan<byte> packed, Span<byte> group)
    {
        while (!group.IsEmpty)
        {
            if (!TryTakeLength(ref packed, out int blockBytes) || blockBytes > packed.Length)
                return false;
            int written = LZ4Codec.Decode(packed[..blockBytes], group);
            if (written <= 0)
                return false;
            packed = packed[blockBytes..];
            group = group[written..];
        }

        return true;
    }

    private static bool TryTakeLength(ref ReadOnlySpan<byte> packed, out int length)
    {
        if (!BinaryPrimitives.TryReadInt32BigEndian(packed, out length))
            return false;
        packed = packed[sizeof(int)..];
        return length >= 0;
    }
}
