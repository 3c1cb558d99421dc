using Gluelet.Execution;

namespace Gluelet.Storage;

/// <summary>
/// Objects by their full path: an <c>s3://</c> URI or an absolute local path. Reads and listings see every finished
/// write. A store retries passing faults itself, so after an exception a write may or may not have happened.
/// </summary>
internal interface IObjectStore
{
    /// <summary>
    /// The objects under a folder, in <see cref="PathOrder"/>. A folder that does not exist is empty.
    /// </summary>
    /// <param name="after">Only the paths that come after this one. Null for all.</param>
    IAsyncEnumerable<StoredObject> ListAsync(string folder, bool recurse, string? after, CancellationToken cancel);

    Task<StoredObject?> StatAsync(string path, CancellationToken cancel);

    /// <summary>
    /// Reads this very version. Opening or reading throws <see cref="ObjectChangedException"/> once it is gone.
    /// </summary>
    Task<Stream> OpenAsync(StoredObject source, long readAheadBytes, CancellationToken cancel);

    /// <summary>
    /// Starts an object that replaces any other at its path. It must not be read before it is complete.
    /// </summary>
    IUpload Create(string path, CancellationToken cancel);

    /// <summary>
    /// Makes the whole of <paramref name="staged"/> appear at <paramref name="path"/> at once, by copy or by move.
    /// False if it is missing.
    /// </summary>
    Task<bool> TryPublishAsync(string staged, string path, CancellationToken cancel);

    /// <summary>A small object whole, or null if there is none.</summary>
    Task<Document?> ReadAsync(string path, CancellationToken cancel);

    /// <summary>
    /// Writes a small object if its version is <paramref name="expectedVersion"/>, or, given null, if there is none.
    /// Returns the new version, or null when the condition failed, which it also does against our own write whose reply
    /// was lost.
    /// </summary>
    Task<string?> TryWriteAsync(string path, byte[] content, string? expectedVersion, CancellationToken cancel);

    /// <summary>
    /// Creates small objects in one folder, each on its own and only if it is absent. Says which it created.
    /// </summary>
    Task<bool[]> TryCreateAllAsync(IReadOnlyList<NewDocument> documents, CancellationToken cancel) =>
        Concurrently.MapAsync(documents, async document =>
            await TryWriteAsync(document.Path, document.Content, expectedVersion: null, cancel) is not null
        );

    /// <summary>
    /// Makes uploaded and published objects survive a power cut. Every other change does once it has returned.
    /// </summary>
    Task FlushAsync(IReadOnlyList<string> paths) => Task.CompletedTask;

    /// <summary>
    /// Throws if the store would ignore the conditions of <see cref="TryWriteAsync"/>, on which every commit rests.
    /// </summary>
    /// <param name="trialPath">An unused path, where a store that is not known to keep them is tried.</param>
    Task RequireConditionalWritesAsync(string trialPath, CancellationToken cancel) => Task.CompletedTask;

    /// <summary>Deletes a small object if it still has this version.</summary>
    Task DeleteIfUnchangedAsync(string path, string version, CancellationToken cancel);

    /// <summary>Deletes objects in no promised order. One that is missing counts as deleted.</summary>
    Task DeleteAsync(IReadOnlyList<string> paths, CancellationToken cancel);
}

internal static class ObjectStores
{
    public static IAsyncEnumerable<StoredObject> ListAsync(
        this IObjectStore store,
        string folder,
        bool recurse,
        CancellationToken cancel
    ) => store.ListAsync(folder, recurse, after: null, cancel);
}

/// <summary>An object being written. Disposing it before it is complete abandons it.</summary>
internal interface IUpload : IAsyncDisposable
{
    ValueTask WriteAsync(ReadOnlyMemory<byte> bytes);

    Task CompleteAsync();
}

internal sealed record Document(byte[] Content, string Version);

internal sealed record NewDocument(string Path, byte[] Content);

internal sealed class AccessDeniedException(string message, Exception cause) : GlueletException(message, cause);

/// <summary>The object was replaced or deleted since it was listed or announced.</summary>
internal sealed class ObjectChangedException(string path)
    : GlueletException($"{Printable.Escape(path)} was replaced or deleted");
