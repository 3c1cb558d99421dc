using System.Buffers;
using System.Runtime.CompilerServices;
using Gluelet.Columns;

namespace Gluelet.Formats.Orc.Reading;

/// <summary>One of a file's streams, unpacked a chunk at a time. Values may straddle chunks.</summary>
internal sealed class StreamInput(OrcContent content, long start, long length) : IDisposable
{
    private const int PlainChunkBytes = 64 << 10;

    private readonly long _end = start + length;
    private long _position = start;
    private byte[] _chunk = [];
    private int _at;
    private int _count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte ReadByte()
    {
        if (_at == _count)
            RequireChunk();
        return _chunk[_at++];
    }

    public ulong ReadVarint()
    {
        ulong value = 0;
        for (int shift = 0; shift < 64; shift += 7)
        {
            byte next = ReadByte();
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
                return value;
        }

        throw new InvalidDataException("a number has too many bytes");
    }

    public void Read(Span<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            ReadOnlySpan<byte> part = Take(buffer.Length);
            part.CopyTo(buffer);
            buffer = buffer[part.Length..];
        }
    }

    /// <summary>The output grows as the bytes come, so a false count costs no memory.</summary>
    public void CopyTo(ByteBuffer output, long count)
    {
        while (count > 0)
        {
            ReadOnlySpan<byte> part = Take(count);
            output.Append(part);
            count -= part.Length;
        }
    }

    public ReadOnlyMemory<byte> ReadToEnd()
    {
        ByteBuffer all = new();
        while (TryNextChunk())
        {
            content.Hold(_count);
            all.Append(Take(_count));
        }

        return all.Memory;
    }

    public void Dispose()
    {
        if (_chunk.Length > 0)
            ArrayPool<byte>.Shared.Return(_chunk);
        (_chunk, _at, _count) = ([], 0, 0);
    }

    private ReadOnlySpan<byte> Take(long most)
    {
        if (_at == _count)
            RequireChunk();
        int count = (int)Math.Min(most, _count - _at);
        _at += count;
        return _chunk.AsSpan(_at - count, count);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void RequireChunk()
    {
        if (!TryNextChunk())
            throw Cut();
    }

    private static InvalidDataException Cut() => new("a column has fewer values than its stripe has rows");

    private bool TryNextChunk()
    {
        while (_position < _end)
        {
            (int stored, bool isPacked) = content.IsCompressed
                ? ReadHeader()
                : ((int)Math.Min(PlainChunkBytes, _end - _position), false);
            Adopt(content.ReadChunk(_position, stored, isPacked));
            _position += stored;
            if (_count > 0)
                return true;
        }

        return false;
    }

    private (int Length, bool IsPacked) ReadHeader()
    {
        Span<byte> header = stackalloc byte[sizeof(int)];
        if (_end - _position >= OrcRules.ChunkHeaderBytes)
            content.Read(_position, header[..OrcRules.ChunkHeaderBytes]);
        _position += OrcRules.ChunkHeaderBytes;
        int bits = BitConverter.ToInt32(header);
        return bits >> 1 <= _end - _position
            ? (bits >> 1, (bits & 1) == 0)
            : throw new InvalidDataException("a block reaches past the end of its stream");
    }

    private void Adopt(ReadOnlySpan<byte> chunk)
    {
        if (chunk.Length > _chunk.Length)
        {
            content.Hold(chunk.Length - _chunk.Length);
            Dispose();
            _chunk = ArrayPool<byte>.Shared.Rent(chunk.Length);
        }

        chunk.CopyTo(_chunk);
        (_at, _count) = (0, chunk.Length);
    }
}
