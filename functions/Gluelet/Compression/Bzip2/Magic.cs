using System.Buffers.Binary;

namespace Gluelet.Compression.Bzip2;

/// <summary>The marks that start a block and end a stream. They stand at any bit.</summary>
internal static class Magic
{
    public const int Bits = 48;
    public const ulong Block = 0x3141_5926_5359;
    public const ulong StreamEnd = 0x1772_4538_5090;

    /// <summary>Every 16 bits that occur in the block magic.</summary>
    private static readonly bool[] s_isPart = Parts();

    public static ulong At(ReadOnlySpan<byte> bytes, int bit) => new BitReader(bytes, bit).Peek() >> (64 - Bits);

    /// <summary>The bit at which the first block magic from <paramref name="fromBit"/> on starts, or -1.</summary>
    public static int FindBlock(ReadOnlySpan<byte> bytes, int fromBit)
    {
        bool[] isPart = s_isPart;

        // Wherever it starts, a magic holds the two bytes at some multiple of four.
        for (int i = fromBit / 32 * 4; i + 2 <= bytes.Length; i += 4)
        {
            if (!isPart[BinaryPrimitives.ReadUInt16BigEndian(bytes[i..])])
                continue;
            for (int bit = Math.Max(fromBit, 8 * i - 32); bit <= 8 * i && bit + Bits <= 8 * bytes.Length; bit++)
            {
                if (At(bytes, bit) == Block)
                    return bit;
            }
        }

        return -1;
    }

    private static bool[] Parts()
    {
        bool[] isPart = new bool[1 << 16];
        for (int shift = 0; shift <= Bits - 16; shift++)
            isPart[(ushort)(Block >> shift)] = true;
        return isPart;
    }
}
