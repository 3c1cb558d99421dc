namespace Gluelet.Storage;

/// <summary>Passes every call on, for stores that change only a few.</summary>
internal abstract class StoreDecorator(IObjectStore inner) : IObjectStore
{
    public virtual IAsyncEnumerable<StoredObject> ListAsync(
        string folder,
        bool recurse,
        string? after,
        CancellationToken cancel
    ) => inner.ListAsync(folder, recurse, after, cancel);

    public virtual Task<StoredObject?> StatAsync(string path, CancellationToken cancel) =>
        inner.StatAsync(path, cancel);

    public virtual Task<Stream> OpenAsync(StoredObject source, long readAheadBytes, CancellationToken cancel) =>
        inner.OpenAsync(source, readAheadBytes, cancel);

    public virtual IUpload Create(string path, CancellationToken cancel) => inner.Create(path, cancel);

    public virtual Task<bool> TryPublishAsync(string staged, string path, CancellationToken cancel) =>
        inner.TryPublishAsync(staged, path, cancel);

    public virtual Task<Document?> ReadAsync(string path, CancellationToken cancel) => inner.ReadAsync(path, cancel);

    public virtual Task<string?> TryWriteAsync(
        string path,
        byte[] content,
        string? expectedVersion,
        CancellationToken cancel
    ) => inner.TryWriteAsync(path, content, expectedVersion, cancel);

    public virtual Task<bool[]> TryCreateAllAsync(IReadOnlyList<NewDocument> documents, CancellationToken cancel) =>
        inner.TryCreateAllAsync(documents, cancel);

    public virtual Task FlushAsync(IReadOnlyList<string> paths) => inner.FlushAsync(paths);

    public virtual Task RequireConditionalWritesAsync(string trialPath, CancellationToken cancel) =>
        inner.RequireConditionalWritesAsync(trialPath, cancel);

    public virtual Task DeleteIfUnchangedAsync(string path, string version, CancellationToken cancel) =>
        inner.DeleteIfUnchangedAsync(path, version, cancel);

    public virtual Task DeleteAsync(IReadOnlyList<string> paths, CancellationToken cancel) =>
        inner.DeleteAsync(paths, cancel);
}
