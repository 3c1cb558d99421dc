using System.Collections.Concurrent;

namespace Gluelet.Storage;

/// <summary>
/// Keeps the S3 objects that one reader fetches in a temporary file, for the readers after it. An object for which
/// there is no room is fetched again.
/// </summary>
internal sealed class SharedFetches
{
    private const long MaxBytes = 8L << 30;
    private const int PieceBytes = 1 << 18;

    private readonly ConcurrentDictionary<string, long> _starts = [];
    private readonly Lock _space = new();
    private FileStream? _file;
    private long _used;
    private long _room;

    /// <summary>Null for a quarter of the free space, since sorting and SQL need the rest.</summary>
    public long? Limit { get; set; }

    /// <summary>Whether another reader follows. Otherwise nothing more is kept.</summary>
    public bool IsAwaited { get; set; }

    public IObjectStore Over(IObjectStore store) => new Reader(store, this);

    /// <summary>Call it when no reader is at work.</summary>
    public void Clear()
    {
        lock (_space)
        {
            _file?.Dispose();
            (_file, _used, IsAwaited) = (null, 0, false);
            _starts.Clear();
        }
    }

    private async Task<Stream> OpenAsync(
        IObjectStore store,
        StoredObject source,
        long readAhead,
        CancellationToken cancel
    )
    {
        if (_starts.TryGetValue(source.Id, out long kept))
            return new Region(_file!, kept, kept + source.Size);
        if (!IsAwaited || !StorePath.IsS3(source.Path) || TryReserve(source.Size) is not (FileStream file, long start))
            return await store.OpenAsync(source, readAhead, cancel);

        await using (Stream content = await store.OpenAsync(source, readAhead, cancel))
        {
            if (TryCopy(content, file, start, source.Size))
            {
                lock (_space)
                {
                    // A fetch that was started ahead may outlast its run.
                    if (file == _file)
                        _starts[source.Id] = start;
                }
                return new Region(file, start, start + source.Size);
            }
        }
        return await store.OpenAsync(source, readAhead, cancel);
    }

    private (FileStream File, long Start)? TryReserve(long bytes)
    {
        lock (_space)
        {
            try
            {
                if (_file is null)
                {
                    _room = Limit ?? Math.Min(MaxBytes, new DriveInfo(Path.GetTempPath()).AvailableFreeSpace / 4);
                    _file = Spool.CreateFile();
                }
            }
            catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
            {
                return null;
            }
            return _used + bytes > _room ? null : (_file, (_used += bytes) - bytes);
        }
    }

    /// <summary>False if the disk is full, or the object has another size than its event said.</summary>
    private bool TryCopy(Stream content, FileStream file, long start, long size)
    {
        byte[] piece = new byte[Math.Min(PieceBytes, size + 1)];
        long copied = 0;
        for (int count; (count = content.Read(piece)) > 0; copied += count)
        {
            if (copied + count > size)
                return false;
            try
            {
                RandomAccess.Write(file.SafeFileHandle, piece.AsSpan(0, count), start + copied);
            }
            catch (IOException)
            {
                lock (_space)
                    _room = 0;
                return false;
            }
        }
        return copied == size;
    }

    private sealed class Reader(IObjectStore inner, SharedFetches fetches) : StoreDecorator(inner)
    {
        private readonly IObjectStore _inner = inner;

        public override Task<Stream> OpenAsync(StoredObject source, long readAheadBytes, CancellationToken cancel) =>
            fetches.OpenAsync(_inner, source, readAheadBytes, cancel);
    }

    private sealed class Region(FileStream file, long position, long end) : ReadOnlyStream
    {
        public override int Read(Span<byte> buffer)
        {
            int wanted = (int)Math.Min(buffer.Length, end - position);
            int count = RandomAccess.Read(file.SafeFileHandle, buffer[..wanted], position);
            position += count;
            return count;
        }
    }
}
