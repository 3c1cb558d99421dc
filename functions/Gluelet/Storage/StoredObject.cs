namespace Gluelet.Storage;

/// <param name="Version">The ETag without quotes, or on disk the size and the time.</param>
internal sealed record StoredObject(string Path, string Version, long Size, DateTimeOffset Modified)
    : Split(Path, Version, Size, Modified)
{
    /// <summary>S3's version id, which lets an event's object be read after it was replaced.</summary>
    public string? VersionId { get; init; }

    public string? StorageClass { get; init; }

    public override Task<Stream> OpenAsync(IObjectStore store, long readAheadBytes, CancellationToken cancel) =>
        store.OpenAsync(this, readAheadBytes, cancel);
}
