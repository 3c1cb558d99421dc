using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Gluelet.Compression.Bzip2;

/// <summary>CRC-32 with the highest bit first, which System.IO.Hashing lacks. It takes sixteen bytes a step.</summary>
internal static unsafe class BlockCrc
{
    private const uint Polynomial = 0x04C1_1DB7;
    private const int StepBytes = 16;

    /// <summary>At 256 n + b, the checksum of the byte b followed by n zeros.</summary>
    private static readonly uint[] s_table = Table();

    public static uint Append(uint crc, ReadOnlySpan<byte> bytes)
    {
        fixed (uint* table = s_table)
        {
            for (; bytes.Length >= StepBytes; bytes = bytes[StepBytes..])
            {
                uint rest =
                    Word(table + 8 * 256, BinaryPrimitives.ReadUInt32BigEndian(bytes[4..]))
                    ^ Word(table + 4 * 256, BinaryPrimitives.ReadUInt32BigEndian(bytes[8..]))
                    ^ Word(table, BinaryPrimitives.ReadUInt32BigEndian(bytes[12..]));
                crc = rest ^ Word(table + 12 * 256, crc ^ BinaryPrimitives.ReadUInt32BigEndian(bytes));
            }

            foreach (byte value in bytes)
                crc = (crc << 8) ^ table[(crc >> 24) ^ value];
            return crc;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Word(uint* table, uint word) =>
        table[(byte)word]
        ^ (table + 256)[(byte)(word >> 8)]
        ^ (table + 512)[(byte)(word >> 16)]
        ^ (table + 768)[word >> 24];

    private static uint[] Table()
    {
        uint[] table = new uint[StepBytes * 256];
        for (int i = 0; i < table.Length; i++)
        {
            uint crc = i < 256 ? (uint)i << 24 : table[i - 256];
            for (int bit = 0; bit < 8; bit++)
                crc = (crc << 1) ^ (crc >> 31 == 0 ? 0 : Polynomial);
            table[i] = crc;
        }

        return table;
    }
}
