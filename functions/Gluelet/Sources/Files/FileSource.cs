using Gluelet.Formats;
using Gluelet.Storage;

namespace Gluelet.Sources.Files;

/// <summary>Stored objects in a file format.</summary>
internal sealed record FileSource(ISourceSelection Objects, ISourceFormat Format) : ISource
{
    public async Task<IReadOnlyList<Split>> ListAsync(IObjectStore store, CancellationToken cancel) =>
        await Objects.ListAsync(store, cancel);
}
