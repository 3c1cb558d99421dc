using System.Buffers.Binary;

namespace Gluelet.Compression.Blocks;

/// <summary>
/// The framing of snappy-java, which no .NET library reads: a header, then each block after its length.
/// </summary>
internal sealed class SnappyJavaReader(Stream raw, DecoderMemory memory) : BlockReader(raw, "snappy", memory)
{
    /// <summary>The magic number and two versions.</summary>
    private const int HeaderBytes = 16;

    private static ReadOnlySpan<byte> Magic => [0x82, 0x53, 0x4E, 0x41, 0x50, 0x50, 0x59, 0];

    public static bool Starts(ReadOnlySpan<byte> head) => head.StartsWith(Magic[..4]);

    protected override ReadOnlyMemory<byte> ReadBlock()
    {
        if (Input.Bytes[0] == Magic[0])
            return Input.Take(HeaderBytes).StartsWith(Magic) ? default : throw Input.Undecodable();
        uint length = BinaryPrimitives.ReadUInt32BigEndian(Input.Take(sizeof(uint)));
        return UnpackSnappy(TakePacked(length));
    }
}
