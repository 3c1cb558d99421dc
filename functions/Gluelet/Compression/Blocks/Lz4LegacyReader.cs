using System.Buffers.Binary;

namespace Gluelet.Compression.Blocks;

/// <summary>
/// What <c>lz4 -l</c> writes, which K4os does not read: a magic number, then each block after its length.
/// </summary>
internal sealed class Lz4LegacyReader(Stream raw, DecoderMemory memory) : BlockReader(raw, "lz4", memory)
{
    private const int BlockBytes = 8 << 20;

    public static bool Starts(ReadOnlySpan<byte> head) => head is [0x02, 0x21, 0x4C, 0x18, ..];

    protected override ReadOnlyMemory<byte> ReadBlock()
    {
        ReadOnlySpan<byte> header = Input.Take(sizeof(uint));
        if (Starts(header))
            return default;
        uint length = BinaryPrimitives.ReadUInt32LittleEndian(header);
        if (length > BlockCodecs.MaxPackedBytes(BlockBytes))
            throw Input.Undecodable();
        ReadOnlySpan<byte> packed = TakePacked(length);
        Memory<byte> room = RoomFor(BlockBytes);
        return room[..(BlockCodecs.DecodeLz4(packed, room.Span) ?? throw Input.Undecodable())];
    }
}
