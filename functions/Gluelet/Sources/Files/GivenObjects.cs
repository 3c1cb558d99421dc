using Gluelet.Storage;

namespace Gluelet.Sources.Files;

/// <summary>Objects that have been listed already.</summary>
internal sealed class GivenObjects(IReadOnlyList<StoredObject> objects) : ISourceSelection
{
    public Task<IReadOnlyList<StoredObject>> ListAsync(IObjectStore store, CancellationToken cancel) =>
        Task.FromResult(objects);

    public bool Covers(StoredObject candidate) => objects.Contains(candidate);
}
