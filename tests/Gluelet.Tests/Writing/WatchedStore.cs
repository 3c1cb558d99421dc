using Gluelet.Storage;

namespace Gluelet.Tests.Writing;

/// <summary>The local disk, with uploads that are counted and can be held up or failed.</summary>
internal sealed class WatchedStore : IObjectStore
{
    private readonly LocalStore _disk = new();
    private readonly Lock _counting = new();

    public int Open { get; private set; }

    public int MostOpen { get; private set; }

    public Func<string, Task> BeforeWrite { get; set; } = async _ => await Task.Yield();

    public IUpload Create(string path, CancellationToken cancel)
    {
        Count(1);
        return new Upload(this, path, _disk.Create(path, cancel));
    }

    public Task DeleteAsync(IReadOnlyList<string> paths, CancellationToken cancel) => _disk.DeleteAsync(paths, cancel);

    public IAsyncEnumerable<StoredObject> ListAsync(string folder, bool recurse, CancellationToken cancel) => throw new NotSupportedException();

    public Task<StoredObject> StatAsync(string path, CancellationToken cancel) => throw new NotSupportedException();

    public Task<Stream> OpenAsync(StoredObject source, long readAheadBytes, CancellationToken cancel) => throw new NotSupportedException();

    public Task<bool> TryPublishAsync(string staged, string path, CancellationToken cancel) => throw new NotSupportedException();

    public Task<Document> ReadAsync(string path, CancellationToken cancel) => throw new NotSupportedException();

    public Task<string> TryWriteAsync(string path, byte[] content, string expectedVersion, CancellationToken cancel) => throw new NotSupportedException();

    public Task DeleteIfUnchangedAsync(string path, string version, CancellationToken cancel) => throw new NotSupportedException();

    private void Count(int change)
    {
        lock (_counting)
            MostOpen = Math.Max(MostOpen, Open += change);
    }

    private sealed class Upload(WatchedStore store, string path, IUpload file) : IUpload
    {
        public async ValueTask WriteAsync(ReadOnlyMemory<byte> bytes)
        {
            await store.BeforeWrite(path);
            await file.WriteAsync(bytes);
        }

        public Task CompleteAsync() => file.CompleteAsync();

        public ValueTask DisposeAsync()
        {
            store.Count(-1);
            return file.DisposeAsync();
        }
    }
}
