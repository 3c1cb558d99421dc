using Gluelet.Columns;
using Gluelet.Compression.Blocks;
using Gluelet.Execution;
using Gluelet.Storage;

namespace Gluelet.Formats.Orc.Reading;

/// <summary>A file's bytes in any order, its codec, and the memory that reading it may hold.</summary>
internal sealed class OrcContent : IDisposable
{
    private readonly Stream _bytes;
    private readonly long _maxHeldBytes;
    private readonly ByteBuffer _packed = new();
    private BlockUnpacker? _unpacker;
    private long _heldBytes;

    /// <summary>A file on disk is read in place, and one on S3 from a copy.</summary>
    public OrcContent(Stream content, long length, MemoryBudget budget)
    {
        _maxHeldBytes = Math.Min(budget.Bytes / 4, 1 << 30);
        using Stream? copied = content is PinnedFileStream or MemoryStream ? null : content;
        _bytes = copied is null ? content : Spool.Of(content, "an ORC file");
        Length = _bytes.CanSeek ? _bytes.Length : length;
    }

    public long Length { get; }

    public bool IsCompressed => _unpacker is not null;

    public void UseCodec(BlockCodec codec, int blockBytes) =>
        _unpacker = codec is BlockCodec.None ? null : new(codec, blockBytes);

    public void Read(long position, Span<byte> buffer)
    {
        if (_bytes is not PinnedFileStream file)
        {
            _bytes.Position = position;
            _bytes.ReadExactly(buffer);
            return;
        }

        for (int count; !buffer.IsEmpty; position += count, buffer = buffer[count..])
        {
            if ((count = file.ReadAt(position, buffer)) == 0)
                throw new InvalidDataException("it is cut short");
        }
    }

    /// <summary>The result is valid until the next call.</summary>
    public ReadOnlySpan<byte> ReadChunk(long position, int length, bool isPacked)
    {
        Read(position, _packed.Reset<byte>(length));
        if (!isPacked)
            return _packed.Written;
        ReadOnlyMemory<byte>? chunk = _unpacker!.TryUnpack(new(_packed.Array, 0, length));
        return (chunk ?? throw new InvalidDataException("a block holds more than the file's block size")).Span;
    }

    /// <summary>Counts memory that stays in use until the stripe ends.</summary>
    public void Hold(long bytes)
    {
        if ((_heldBytes += bytes) > _maxHeldBytes)
            throw new BadDataException(
                "its metadata, or one stripe's dictionaries and blocks, "
                    + $"take more than {Printable.Bytes(_maxHeldBytes)}, "
                    + "which is a quarter of the memory budget. Raise the budget. If that does not help, it is damaged"
            );
    }

    public void ReleaseAll() => _heldBytes = 0;

    public void RequireUnchanged() => (_bytes as PinnedFileStream)?.RequireUnchanged();

    public void Dispose()
    {
        _unpacker?.Dispose();
        _bytes.Dispose();
    }
}
