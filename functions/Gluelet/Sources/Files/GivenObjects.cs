using Gluelet.Storage;

namespace Gluelet.Sources.Files;

/// <summary>Objects that have been listed already.</summary>
internal sealed class GivenObjects(IReadOnlyList<StoredObject> objects) : ISourceSelection
{
    public IAsyncEnumerable<StoredObject> ListAsync(IObjectStore store, string? after, CancellationToken cancel) =>
        objects.Where(found => after is null || PathOrder.IsAfter(found.Path, after)).ToAsyncEnumerable();

    public bool Covers(StoredObject candidate) => objects.Contains(candidate);
}
