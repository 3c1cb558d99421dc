using Gluelet.Formats;
using Gluelet.Storage;

namespace Gluelet.Sources.Memory;

/// <summary>What the C# API is handed.</summary>
internal sealed record MemorySource(Split Content, ISourceFormat Format) : ISource
{
    public const string Name = "the data in memory";

    public Task<IReadOnlyList<Split>> ListAsync(IObjectStore store, CancellationToken cancel) =>
        Task.FromResult<IReadOnlyList<Split>>([Content]);
}
