namespace Gluelet.Storage;

/// <summary>A stream whose first bytes can be looked at before it is read.</summary>
internal sealed class PeekedStream : ReadOnlyStream
{
    private readonly Stream _inner;
    private ReadOnlyMemory<byte> _head;

    public PeekedStream(Stream inner, int count)
    {
        byte[] head = new byte[count];
        _inner = inner;
        _head = head.AsMemory(0, inner.ReadAtLeast(head, count, throwOnEndOfStream: false));
    }

    /// <summary>The peeked bytes that are not read yet.</summary>
    public ReadOnlySpan<byte> Head => _head.Span;

    public void Skip(int count) => _head = _head[count..];

    public override int Read(Span<byte> buffer) => _head.IsEmpty ? _inner.Read(buffer) : Drain(ref _head, buffer);

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            _inner.Dispose();
        base.Dispose(disposing);
    }
}
