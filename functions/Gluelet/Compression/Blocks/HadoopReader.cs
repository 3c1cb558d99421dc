using System.Buffers.Binary;
using System.Text;

namespace Gluelet.Compression.Blocks;

/// <summary>
/// Hadoop's framing of snappy and lz4, which no .NET library reads. A group is its unpacked length and then blocks,
/// each after its packed length. Nothing names the codec, so the first block tells.
/// </summary>
internal sealed class HadoopReader(Stream raw, DecoderMemory memory) : BlockReader(raw, "Hadoop snappy or lz4", memory)
{
    private const int HeaderBytes = 2 * sizeof(uint);

    /// <summary>No byte of lz4 stands for more than this many.</summary>
    private const long MaxLz4Ratio = 255;

    private long _leftInGroup;
    private bool? _isSnappy;

    /// <summary>There is no magic number, and big-endian UTF-16 and UTF-32 start with zeros too.</summary>
    public static bool Starts(ReadOnlySpan<byte> head, Encoding? declared)
    {
        // One empty group is what Hadoop writes for no data.
        if (head is [0, 0, 0, 0])
            return true;
        // No block starts with a zero, and every character of UTF-32 does. No text starts with a byte below the tab.
        if (head is not [< (byte)'\t', _, _, _, 0, _, _, _, > 0, ..])
            return false;
        uint groupBytes = BinaryPrimitives.ReadUInt32BigEndian(head);
        uint packedBytes = BinaryPrimitives.ReadUInt32BigEndian(head[sizeof(uint)..]);
        if (groupBytes == 0 || packedBytes == 0 || packedBytes > BlockCodecs.MaxPackedBytes(groupBytes))
            return false;
        bool mayBeText = TextSigns.IsText(head, TextSigns.Utf16BigEndian) || TextSigns.IsText(head, declared);
        return !mayBeText || BlockCodecs.SnappyLength(head[HeaderBytes..]) == groupBytes;
    }

    protected override ReadOnlyMemory<byte> ReadBlock()
    {
        if (_leftInGroup == 0)
            _leftInGroup = TakeLength();
        if (_leftInGroup == 0)
            return default;
        uint packedBytes = TakeLength();
        if (packedBytes > BlockCodecs.MaxPackedBytes(_leftInGroup))
            throw Input.Undecodable();
        ReadOnlyMemory<byte> data = Unpack(TakePacked(packedBytes));
        _leftInGroup -= data.Length;
        if (_leftInGroup > 0)
            Input.Require(1);
        return data;
    }

    private uint TakeLength() => BinaryPrimitives.ReadUInt32BigEndian(Input.Take(sizeof(uint)));

    private Memory<byte> Unpack(ReadOnlySpan<byte> packed)
    {
        if (_isSnappy != false && TrySnappy(packed) is Memory<byte> data)
        {
            _isSnappy = true;
            return data;
        }

        if (_isSnappy == true)
            throw Input.Undecodable();
        _isSnappy = false;
        return TryLz4(packed) ?? throw Input.Undecodable();
    }

    private Memory<byte>? TrySnappy(ReadOnlySpan<byte> packed)
    {
        if (BlockCodecs.SnappyLength(packed) is not int length || length == 0 || length > _leftInGroup)
            return null;
        Memory<byte> room = RoomFor(length);
        return BlockCodecs.DecodeSnappy(packed, room.Span) is null ? default(Memory<byte>?) : room;
    }

    /// <summary>
    /// An lz4 block does not give its length, and its group may be far longer. So the room grows to fit.
    /// </summary>
    private Memory<byte>? TryLz4(ReadOnlySpan<byte> packed)
    {
        long most = Math.Min(Math.Min(_leftInGroup, MaxLz4Ratio * packed.Length), int.MaxValue);
        for (long size = 1 << 20; ; size *= 2)
        {
            Memory<byte> room = RoomFor((int)Math.Min(size, most));
            if (BlockCodecs.DecodeLz4(packed, room.Span) is int length)
                return room[..length];
            if (size >= most)
                return null;
        }
    }
}
