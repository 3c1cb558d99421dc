using System.Buffers.Binary;
using System.Numerics;

namespace Gluelet.Compression.Bzip2;

/// <summary>
/// Joins the blocks of bzip2 streams into one stream, because Trino stops reading at the end of the first. No library
/// does this. A block is not aligned to bytes, so it is copied a few bits out of step.
/// </summary>
internal sealed class Bzip2Joiner : IArchiveJoiner
{
    /// <summary>
    /// The most text that is sure to make one block, which the stream's checksum counts on. A block holds 900,000
    /// bytes, after a step that may turn four into five.
    /// </summary>
    public const int MaxTextBytes = 700_000;

    private const int HeaderBytes = 4;
    private const ulong EndMagic = 0x177245385090;
    private const int MagicBits = 48;
    private const int CrcBits = 32;

    private readonly List<byte> _output = [.. "BZh9"u8];
    private ulong _pending;
    private int _pendingBits;
    private uint _crc;

    /// <param name="archive">A whole stream of one block.</param>
    public ReadOnlyMemory<byte> Add(ReadOnlySpan<byte> archive)
    {
        UInt128 tail = BinaryPrimitives.ReadUInt128BigEndian(archive[^16..]);
        int padding = Enumerable
            .Range(0, 8)
            .First(bits => ((tail >> (bits + CrcBits)) & ((1UL << MagicBits) - 1)) == EndMagic);
        _crc = BitOperations.RotateLeft(_crc, 1) ^ (uint)(tail >> padding);

        ReadOnlySpan<byte> block = archive[HeaderBytes..^((MagicBits + CrcBits) / 8)];
        foreach (byte whole in block[..^1])
            Write(whole, 8);
        Write((ulong)block[^1] >> padding, 8 - padding);
        return TakeOutput();
    }

    public ReadOnlyMemory<byte> End()
    {
        Write(EndMagic, MagicBits);
        Write(_crc, CrcBits);
        Write(0, (8 - _pendingBits) % 8);
        return TakeOutput();
    }

    private void Write(ulong value, int bits)
    {
        _pending = (_pending << bits) | value;
        for (_pendingBits += bits; _pendingBits >= 8; _pendingBits -= 8)
            _output.Add((byte)(_pending >> (_pendingBits - 8)));
    }

    private byte[] TakeOutput()
    {
        byte[] bytes = [.. _output];
        _output.Clear();
        return bytes;
    }
}
