namespace Gluelet.Storage;

/// <summary>Another store, with one more object that is held in memory.</summary>
internal sealed class MemoryObjectStore(IObjectStore others, string name, ArraySegment<byte> content) : IObjectStore
{
    /// <summary>Its path is only a name for messages.</summary>
    public StoredObject Object { get; } = new(name, "", content.Count, DateTimeOffset.UtcNow);

    public Task<Stream> OpenAsync(StoredObject source, long readAheadBytes, CancellationToken cancel) =>
        source == Object ? Task.FromResult<Stream>(new MemoryStream(content.Array!, content.Offset, content.Count, writable: false)) : others.OpenAsync(source, readAheadBytes, cancel);

    public IAsyncEnumerable<StoredObject> ListAsync(string folder, bool recurse, CancellationToken cancel) => others.ListAsync(folder, recurse, cancel);

    public Task<StoredObject?> StatAsync(string path, CancellationToken cancel) => others.StatAsync(path, cancel);

    public IUpload Create(string path, CancellationToken cancel) => others.Create(path, cancel);

    public Task<bool> TryPublishAsync(string staged, string path, CancellationToken cancel) => others.TryPublishAsync(staged, path, cancel);

    public Task<Document?> ReadAsync(string path, CancellationToken cancel) => others.ReadAsync(path, cancel);

    public Task<string?> TryWriteAsync(string path, byte[] content, string? expectedVersion, CancellationToken cancel) => others.TryWriteAsync(path, content, expectedVersion, cancel);

    public Task DeleteIfUnchangedAsync(string path, string version, CancellationToken cancel) => others.DeleteIfUnchangedAsync(path, version, cancel);

    public Task DeleteAsync(IReadOnlyList<string> paths, CancellationToken cancel) => others.DeleteAsync(paths, cancel);
}
