using Microsoft.Win32.SafeHandles;

namespace Gluelet.Storage;

/// <summary>Reads a local file, and checks at both ends that it is still the version that was listed.</summary>
internal sealed class PinnedFileStream : ReadOnlyStream
{
    private readonly SafeFileHandle _file;
    private readonly StoredObject _source;
    private long _position;

    private PinnedFileStream(SafeFileHandle file, StoredObject source) => (_file, _source) = (file, source);

    private bool HasChanged =>
        LocalStore.VersionOf(RandomAccess.GetLength(_file), File.GetLastWriteTimeUtc(_file)) != _source.Version;

    public static PinnedFileStream Open(StoredObject source)
    {
        try
        {
            PinnedFileStream stream = new(
                File.OpenHandle(
                    source.Path,
                    share: FileShare.ReadWrite | FileShare.Delete,
                    options: FileOptions.SequentialScan
                ),
                source
            );
            if (!stream.HasChanged)
                return stream;
            stream.Dispose();
            throw new ObjectChangedException(source.Path);
        }
        catch (IOException gone) when (gone is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new ObjectChangedException(source.Path);
        }
        catch (UnauthorizedAccessException denied)
        {
            throw new UnavailableException("permission to read it is denied", denied);
        }
        catch (NotSupportedException pipe)
        {
            throw new BadDataException(
                "it is a pipe or a device, which cannot be read twice. Save it to a file first",
                pipe
            );
        }
    }

    /// <summary>Reads in any order. Ask <see cref="RequireUnchanged"/> before trusting what was read.</summary>
    public int ReadAt(long position, Span<byte> buffer) => RandomAccess.Read(_file, buffer, position);

    public void RequireUnchanged()
    {
        if (HasChanged)
            throw new ObjectChangedException(_source.Path);
    }

    public override int Read(Span<byte> buffer)
    {
        int count = RandomAccess.Read(_file, buffer, _position);
        _position += count;
        return (count == 0 || _position >= _source.Size) && HasChanged
            ? throw new ObjectChangedException(_source.Path)
            : count;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            _file.Dispose();
        base.Dispose(disposing);
    }
}
