using System.Buffers;
using Gluelet.Storage;

namespace Gluelet.Compression.Blocks;

/// <summary>An archive that is a series of blocks, each of which is unpacked whole.</summary>
internal abstract class BlockReader(Stream raw, string codec, DecoderMemory memory) : ReadOnlyStream
{
    private byte[] _room = [];
    private long _reserved;
    private ReadOnlyMemory<byte> _pending;

    protected ArchiveInput Input { get; } = new(raw, codec);

    public sealed override int Read(Span<byte> buffer)
    {
        while (_pending.IsEmpty && Input.Fill(1))
            _pending = ReadBlock();
        return Drain(ref _pending, buffer);
    }

    /// <summary>Reads what comes next, which may hold no data.</summary>
    protected abstract ReadOnlyMemory<byte> ReadBlock();

    /// <summary>It is valid until the input is next read.</summary>
    protected ReadOnlySpan<byte> TakePacked(uint length)
    {
        Reserve(length);
        return Input.Take((int)length);
    }

    protected Memory<byte> RoomFor(int length)
    {
        if (length > _room.Length)
        {
            Reserve(length);
            ReturnRoom();
            _room = ArrayPool<byte>.Shared.Rent(length);
        }

        return _room.AsMemory(0, length);
    }

    protected ReadOnlyMemory<byte> UnpackSnappy(ReadOnlySpan<byte> packed)
    {
        Memory<byte> room = RoomFor(BlockCodecs.SnappyLength(packed) ?? throw Input.Undecodable());
        return BlockCodecs.DecodeSnappy(packed, room.Span) is null ? throw Input.Undecodable() : room;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _pending = default;
            ReturnRoom();
            memory.Release(_reserved);
            _reserved = 0;
            Input.Dispose();
        }

        base.Dispose(disposing);
    }

    /// <summary>A block is held packed, unpacked, and once more in the decoder.</summary>
    private void Reserve(long blockBytes)
    {
        long needed = 3 * blockBytes;
        if (needed <= _reserved)
            return;
        memory.Release(_reserved);
        _reserved = 0;
        memory.Reserve(needed, codec, "one block, unless it is damaged");
        _reserved = needed;
    }

    private void ReturnRoom()
    {
        if (_room.Length > 0)
            ArrayPool<byte>.Shared.Return(_room);
        _room = [];
    }
}
