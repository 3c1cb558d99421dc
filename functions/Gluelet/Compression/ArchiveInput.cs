using System.Buffers;

namespace Gluelet.Compression;

/// <summary>A window on the bytes of an archive, and the wording of what can be wrong with them.</summary>
internal sealed class ArchiveInput(Stream raw, string codec) : IDisposable
{
    private const int InitialBytes = 64 << 10;

    private byte[] _buffer = ArrayPool<byte>.Shared.Rent(InitialBytes);
    private int _start;
    private int _end;

    /// <summary>What tapes, editors and Firehose's record delimiter put after a member.</summary>
    public static ReadOnlySpan<byte> Padding => "\0\t\n\r "u8;

    public ReadOnlySpan<byte> Bytes => _buffer.AsSpan(_start, _end - _start);

    /// <summary>How many bytes lie before <see cref="Bytes"/>.</summary>
    public long Position { get; private set; }

    /// <summary>Whether nothing follows <see cref="Bytes"/>.</summary>
    public bool HasEnded { get; private set; }

    /// <summary>Makes <see cref="Bytes"/> hold at least so many. False if the input ends first.</summary>
    public bool Fill(int count)
    {
        while (_end - _start < count && !HasEnded)
        {
            if (_start == _end || _end == _buffer.Length)
                MakeRoom();
            int read = raw.Read(_buffer.AsSpan(_end));
            HasEnded = read == 0;
            _end += read;
        }

        return _end - _start >= count;
    }

    public void Skip(int count)
    {
        _start += count;
        Position += count;
    }

    /// <summary>Like <see cref="Fill"/>, where an end is a cut.</summary>
    public void Require(int count)
    {
        if (!Fill(count))
            throw Cut();
    }

    /// <summary>The next bytes, which must be there. They are valid until the input is next read.</summary>
    public ReadOnlySpan<byte> Take(int count)
    {
        Require(count);
        ReadOnlySpan<byte> taken = Bytes[..count];
        Skip(count);
        return taken;
    }

    /// <summary>Passes over bytes that must be there, without holding them.</summary>
    public void Discard(long count)
    {
        while (count > 0)
            count -= Take((int)Math.Min(count, InitialBytes)).Length;
    }

    /// <summary>False if only padding was left.</summary>
    public bool SkipPadding()
    {
        while (Fill(1))
        {
            int other = Bytes.IndexOfAnyExcept(Padding);
            Skip(other < 0 ? Bytes.Length : other);
            if (other >= 0)
                return true;
        }

        return false;
    }

    public BadDataException Cut() => ArchiveFaults.Cut(codec);

    public BadDataException Damaged(string how) => ArchiveFaults.Damaged(codec, how);

    public BadDataException Undecodable() => ArchiveFaults.Undecodable(codec);

    public BadDataException UnstoredValue() => ArchiveFaults.UnstoredValue(codec);

    public void Dispose()
    {
        if (_buffer.Length > 0)
            ArrayPool<byte>.Shared.Return(_buffer);
        (_buffer, _start, _end) = ([], 0, 0);
        raw.Dispose();
    }

    private void MakeRoom()
    {
        ObjectDisposedException.ThrowIf(_buffer.Length == 0, this);
        byte[] old = _buffer,
            roomy = Bytes.Length > old.Length / 2 ? ArrayPool<byte>.Shared.Rent(2 * old.Length) : old;
        Bytes.CopyTo(roomy);
        (_buffer, _start, _end) = (roomy, 0, _end - _start);
        if (roomy != old)
            ArrayPool<byte>.Shared.Return(old);
    }
}
