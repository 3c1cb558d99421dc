using System.Buffers;

namespace Gluelet.Formats;

/// <summary>
/// Output that waits for its turn in a file. It grows by pooled blocks, so it is never moved and touches no fresh
/// memory.
/// </summary>
internal sealed class PooledBytes : Stream
{
    /// <summary>Below the size of a large object, which is slow to free.</summary>
    private const int BlockBytes = 64 << 10;

    private readonly List<byte[]> _blocks = [];
    private long _length;

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => _length;

    public override long Position
    {
        get => _length;
        set => throw new NotSupportedException();
    }

    public IEnumerable<ReadOnlyMemory<byte>> Blocks =>
        _blocks.Select(
            (block, index) =>
                new ReadOnlyMemory<byte>(block, 0, (int)Math.Min(BlockBytes, _length - (long)index * BlockBytes))
        );

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            int used = (int)(_length % BlockBytes),
                count = Math.Min(buffer.Length, BlockBytes - used);
            if (used == 0)
                _blocks.Add(ArrayPool<byte>.Shared.Rent(BlockBytes));
            buffer[..count].CopyTo(_blocks[^1].AsSpan(used));
            buffer = buffer[count..];
            _length += count;
        }
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void WriteByte(byte value) => Write([value]);

    public override void Flush() { }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        foreach (byte[] block in _blocks)
            ArrayPool<byte>.Shared.Return(block);
        _blocks.Clear();
        base.Dispose(disposing);
    }
}
