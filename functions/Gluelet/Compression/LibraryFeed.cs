using Gluelet.Storage;

namespace Gluelet.Compression;

/// <summary>
/// Gives an archive to a library that reads no further than it needs. So a read past the end is a cut, which some
/// libraries would take for the end of the data.
/// </summary>
internal sealed class LibraryFeed(ArchiveInput input) : ReadOnlyStream
{
    private bool _hasFailed;

    public override int Read(Span<byte> buffer)
    {
        if (buffer.IsEmpty)
            return 0;
        RequireByte();
        int count = Math.Min(buffer.Length, input.Bytes.Length);
        input.Take(count).CopyTo(buffer);
        return count;
    }

    public override int ReadByte()
    {
        RequireByte();
        return input.Take(1)[0];
    }

    /// <summary>
    /// Whether the library threw because of what it was given. Libraries throw all kinds of exception at damaged data,
    /// and a failure of the stream below must pass unchanged.
    /// </summary>
    public bool IsDamage(Exception failure) => !_hasFailed && failure is not OutOfMemoryException;

    private void RequireByte()
    {
        _hasFailed = true;
        input.Require(1);
        _hasFailed = false;
    }
}
