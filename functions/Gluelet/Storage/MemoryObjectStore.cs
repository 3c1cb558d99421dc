namespace Gluelet.Storage;

/// <summary>Another store, with one more object that is held in memory.</summary>
internal sealed class MemoryObjectStore(IObjectStore others, string name, ArraySegment<byte> content)
    : StoreDecorator(others)
{
    /// <summary>Its path is only a name for messages.</summary>
    public StoredObject Object { get; } = new(name, "", content.Count, DateTimeOffset.UtcNow);

    public override Task<Stream> OpenAsync(StoredObject source, long readAheadBytes, CancellationToken cancel) =>
        source == Object
            ? Task.FromResult<Stream>(new MemoryStream(content.Array!, content.Offset, content.Count, writable: false))
            : base.OpenAsync(source, readAheadBytes, cancel);
}
