namespace Gluelet.Storage;

/// <summary>
/// Reads anywhere, but writes only in a temporary folder of its own, which goes when the store is disposed.
/// </summary>
internal sealed class SandboxStore(IObjectStore inner) : StoreDecorator(inner), IDisposable
{
    private readonly LocalStore _local = new();

    public string Folder { get; } =
        StorePath.ResolveFolder(Directory.CreateTempSubdirectory("gluelet-").FullName, StorePath.WorkingFolder);

    public override IUpload Create(string path, CancellationToken cancel) =>
        _local.Create(IsInside(path) ? path : $"{Folder}elsewhere/{Guid.NewGuid()}", cancel);

    public override Task<bool> TryPublishAsync(string staged, string path, CancellationToken cancel) =>
        Task.FromResult(true);

    public override Task DeleteAsync(IReadOnlyList<string> paths, CancellationToken cancel) =>
        _local.DeleteAsync([.. paths.Where(IsInside)], cancel);

    public override Task<string?> TryWriteAsync(
        string path,
        byte[] content,
        string? expectedVersion,
        CancellationToken cancel
    ) => throw new NotSupportedException();

    public override Task<bool[]> TryCreateAllAsync(IReadOnlyList<NewDocument> documents, CancellationToken cancel) =>
        throw new NotSupportedException();

    public override Task FlushAsync(IReadOnlyList<string> paths) => Task.CompletedTask;

    public override Task RequireConditionalWritesAsync(string trialPath, CancellationToken cancel) =>
        Task.CompletedTask;

    public override Task DeleteIfUnchangedAsync(string path, string version, CancellationToken cancel) =>
        throw new NotSupportedException();

    public void Dispose() => Directory.Delete(Folder, recursive: true);

    private bool IsInside(string path) => path.StartsWith(Folder, StringComparison.Ordinal);
}
