using Gluelet.Storage;

namespace Gluelet.Aws;

/// <summary>
/// Serves <c>s3://</c> paths from local folders, so that a function's jobs and events run with no AWS at all.
/// </summary>
/// <param name="folders">Each bucket's folder, which ends in a slash.</param>
internal sealed class FolderBuckets(IReadOnlyDictionary<string, string> folders) : IObjectStore
{
    private readonly LocalStore _disk = new();

    public IAsyncEnumerable<StoredObject> ListAsync(
        string folder,
        bool recurse,
        string? after,
        CancellationToken cancel
    )
    {
        string onDisk = OnDisk(folder);
        if (after is not null && !after.StartsWith(folder, StringComparison.Ordinal))
            return ListAsync(folder, recurse, after: null, cancel).Where(file => PathOrder.IsAfter(file.Path, after));
        return _disk
            .ListAsync(onDisk, recurse, after is null ? null : onDisk + after[folder.Length..], cancel)
            .Select(file => file with { Path = folder + file.Path[onDisk.Length..] });
    }

    public async Task<StoredObject?> StatAsync(string path, CancellationToken cancel) =>
        await _disk.StatAsync(OnDisk(path), cancel) is StoredObject file ? file with { Path = path } : null;

    public Task<Stream> OpenAsync(StoredObject source, long readAheadBytes, CancellationToken cancel) =>
        _disk.OpenAsync(source with { Path = OnDisk(source.Path) }, readAheadBytes, cancel);

    public IUpload Create(string path, CancellationToken cancel) => _disk.Create(OnDisk(path), cancel);

    public Task<bool> TryPublishAsync(string staged, string path, CancellationToken cancel) =>
        _disk.TryPublishAsync(OnDisk(staged), OnDisk(path), cancel);

    public Task<Document?> ReadAsync(string path, CancellationToken cancel) => _disk.ReadAsync(OnDisk(path), cancel);

    public Task<string?> TryWriteAsync(
        string path,
        byte[] content,
        string? expectedVersion,
        CancellationToken cancel
    ) => _disk.TryWriteAsync(OnDisk(path), content, expectedVersion, cancel);

    public Task<bool[]> TryCreateAllAsync(IReadOnlyList<NewDocument> documents, CancellationToken cancel) =>
        _disk.TryCreateAllAsync(
            [.. documents.Select(document => document with { Path = OnDisk(document.Path) })],
            cancel
        );

    public Task FlushAsync(IReadOnlyList<string> paths) => _disk.FlushAsync([.. paths.Select(OnDisk)]);

    public Task DeleteIfUnchangedAsync(string path, string version, CancellationToken cancel) =>
        _disk.DeleteIfUnchangedAsync(OnDisk(path), version, cancel);

    public Task DeleteAsync(IReadOnlyList<string> paths, CancellationToken cancel) =>
        _disk.DeleteAsync([.. paths.Select(OnDisk)], cancel);

    private string OnDisk(string path)
    {
        (string bucket, string key) = StorePath.SplitS3(path);
        if (!folders.TryGetValue(bucket, out string? folder))
            throw new InvalidJobException(
                Printable.Escape($"{path}: its bucket has no folder. Add --bucket {bucket}=FOLDER")
            );
        if (
            key.Contains('\0')
            || key.StartsWith('/')
            || key.Contains("//")
            || key.Split('/', Path.DirectorySeparatorChar).Any(name => name is "." or "..")
        )
            throw new GlueletException(
                Printable.Escape($"{path}: a folder cannot hold this key. Run without --bucket to read it from S3")
            );
        return folder + key;
    }
}
