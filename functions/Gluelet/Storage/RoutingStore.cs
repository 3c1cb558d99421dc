namespace Gluelet.Storage;

/// <summary>Sends each path to the store that serves it.</summary>
internal sealed class RoutingStore(IObjectStore local, IObjectStore? s3) : IObjectStore
{
    public IAsyncEnumerable<StoredObject> ListAsync(
        string folder,
        bool recurse,
        string? after,
        CancellationToken cancel
    ) => For(folder).ListAsync(folder, recurse, after, cancel);

    public Task<StoredObject?> StatAsync(string path, CancellationToken cancel) => For(path).StatAsync(path, cancel);

    public Task<Stream> OpenAsync(StoredObject source, long readAheadBytes, CancellationToken cancel) =>
        For(source.Path).OpenAsync(source, readAheadBytes, cancel);

    public IUpload Create(string path, CancellationToken cancel) => For(path).Create(path, cancel);

    public Task<bool> TryPublishAsync(string staged, string path, CancellationToken cancel) =>
        For(path).TryPublishAsync(staged, path, cancel);

    public Task<Document?> ReadAsync(string path, CancellationToken cancel) => For(path).ReadAsync(path, cancel);

    public Task<string?> TryWriteAsync(
        string path,
        byte[] content,
        string? expectedVersion,
        CancellationToken cancel
    ) => For(path).TryWriteAsync(path, content, expectedVersion, cancel);

    public Task<bool[]> TryCreateAllAsync(IReadOnlyList<NewDocument> documents, CancellationToken cancel) =>
        documents is [NewDocument first, ..]
            ? For(first.Path).TryCreateAllAsync(documents, cancel)
            : Task.FromResult<bool[]>([]);

    public Task FlushAsync(IReadOnlyList<string> paths) =>
        Task.WhenAll(paths.GroupBy(For).Select(group => group.Key.FlushAsync([.. group])));

    public Task RequireConditionalWritesAsync(string trialPath, CancellationToken cancel) =>
        For(trialPath).RequireConditionalWritesAsync(trialPath, cancel);

    public Task DeleteIfUnchangedAsync(string path, string version, CancellationToken cancel) =>
        For(path).DeleteIfUnchangedAsync(path, version, cancel);

    public Task DeleteAsync(IReadOnlyList<string> paths, CancellationToken cancel) =>
        Task.WhenAll(paths.GroupBy(For).Select(group => group.Key.DeleteAsync([.. group], cancel)));

    private IObjectStore For(string path) =>
        !StorePath.IsS3(path)
            ? local
            : s3
                ?? throw new InvalidJobException(
                    $"{Printable.Escape(path)} is on S3, which needs the package Gluelet.Aws and a call to WithAws()"
                );
}
