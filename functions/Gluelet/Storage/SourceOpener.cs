using Gluelet.Execution;

namespace Gluelet.Storage;

/// <summary>
/// Opens a list of objects in turn. Small ones are fetched ahead, side by side, and kept while there is room,
/// so that a second pass over them costs no request.
/// </summary>
internal sealed class SourceOpener(
    IObjectStore store,
    IReadOnlyList<Split> sources,
    long readAheadBytes,
    CancellationToken cancel
)
{
    private const long SmallObjectBytes = 1 << 20;

    private readonly Task<byte[]>?[] _fetches = new Task<byte[]>?[sources.Count];
    private long _heldBytes;

    public IReadOnlyList<Split> Sources => sources;

    public Stream Open(int index)
    {
        for (int i = index; i < Math.Min(sources.Count, index + Concurrently.Requests); i++)
        {
            Split source = sources[i];
            if (
                _fetches[i] is not null
                || !StorePath.IsS3(source.Path)
                || source.Size > SmallObjectBytes
                || _heldBytes + source.Size > readAheadBytes
            )
                continue;
            _heldBytes += source.Size;
            _fetches[i] = Task.Run(() => FetchAsync(source));
        }

        if (_fetches[index] is not Task<byte[]> fetch)
            return sources[index].OpenAsync(store, readAheadBytes, cancel).GetAwaiter().GetResult();
        if (_heldBytes > readAheadBytes / 2)
        {
            _heldBytes -= sources[index].Size;
            _fetches[index] = null;
        }

        return new MemoryStream(fetch.GetAwaiter().GetResult(), writable: false);
    }

    private async Task<byte[]> FetchAsync(Split source)
    {
        await using Stream stream = await source.OpenAsync(store, readAheadBytes, cancel);
        MemoryStream content = new((int)source.Size);
        stream.CopyTo(content);
        return content.Length == content.Capacity ? content.GetBuffer() : content.ToArray();
    }
}
