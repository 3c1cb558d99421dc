using Gluelet.Storage;

namespace Gluelet.Sources.Memory;

/// <param name="Path">Only a name for messages.</param>
internal sealed record BytesSplit(string Path, ArraySegment<byte> Content)
    : Split(Path, Version: "", Content.Count, DateTimeOffset.UtcNow)
{
    public override Task<Stream> OpenAsync(IObjectStore store, long readAheadBytes, CancellationToken cancel) =>
        Task.FromResult<Stream>(new MemoryStream(Content.Array!, Content.Offset, Content.Count, writable: false));
}
