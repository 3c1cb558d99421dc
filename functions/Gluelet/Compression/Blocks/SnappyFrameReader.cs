using System.Buffers.Binary;
using System.IO.Hashing;
using System.Numerics;

namespace Gluelet.Compression.Blocks;

/// <summary>
/// Snappy's own framing. Snappier's stream is not used, because it takes a cut inside a chunk for the end.
/// </summary>
internal sealed class SnappyFrameReader(Stream raw, DecoderMemory memory) : BlockReader(raw, "snappy", memory)
{
    private const byte Compressed = 0;
    private const byte Stored = 1;
    private const byte FirstSkippable = 0x80;
    private const int ChecksumBytes = 4;
    private const uint ChecksumMask = 0xA282EAD8;

    private static ReadOnlySpan<byte> Magic => [0xFF, 6, 0, 0, 0x73, 0x4E, 0x61, 0x50, 0x70, 0x59];

    public static bool Starts(ReadOnlySpan<byte> head) => head.StartsWith(Magic[..6]);

    protected override ReadOnlyMemory<byte> ReadBlock()
    {
        if (Input.Bytes[0] == Magic[0])
            return Input.Take(Magic.Length).SequenceEqual(Magic) ? default : throw Input.Undecodable();

        uint header = BinaryPrimitives.ReadUInt32LittleEndian(Input.Take(sizeof(uint)));
        byte kind = (byte)header;
        uint length = header >> 8;
        if (kind >= FirstSkippable)
        {
            Input.Discard(length);
            return default;
        }

        if (kind is not (Compressed or Stored) || length < ChecksumBytes)
            throw Input.Undecodable();
        uint checksum = BinaryPrimitives.ReadUInt32LittleEndian(Input.Take(ChecksumBytes));
        ReadOnlySpan<byte> body = TakePacked(length - ChecksumBytes);
        ReadOnlyMemory<byte> data = kind == Compressed ? UnpackSnappy(body) : Copy(body);
        return ChecksumOf(data.Span) == checksum ? data : throw Input.Undecodable();
    }

    private static uint ChecksumOf(ReadOnlySpan<byte> data) =>
        BitOperations.RotateRight(Crc32.HashToUInt32(Crc32ParameterSet.Crc32C, data), 15) + ChecksumMask;

    private Memory<byte> Copy(ReadOnlySpan<byte> stored)
    {
        Memory<byte> room = RoomFor(stored.Length);
        stored.CopyTo(room.Span);
        return room;
    }
}
