using Gluelet.Columns;

namespace Gluelet.Formats.Json.Framing;

/// <summary>
/// Cuts one object's text into chunks: at line ends where it can, and by structure where values span lines or a line is
/// very long.
/// </summary>
internal sealed class ChunkReader(Stream text, JsonOptions options) : IDisposable
{
    private const int FirstReadBytes = 16 << 10;

    private readonly ByteBuffer _carried = new();
    private readonly DocumentSplitter _splitter = new(options.Path, options.Syntax, options.Limits);
    private bool? _isDocument;
    private bool _isDrained;
    private bool _isStalled;

    /// <summary>The size of the first chunk, if the text is short lines.</summary>
    public int? FirstChunkBytes { get; init; }

    public bool IsAtEnd => _isDrained && _carried.Length == 0;

    /// <exception cref="RecordException">Its position is in <paramref name="chunk"/>.</exception>
    public void Read(Chunk chunk)
    {
        ByteBuffer buffer = chunk.Text;
        chunk.Ranges.Clear();
        chunk.Reshaped = null;
        buffer.Clear();
        buffer.Append(_carried.Written);
        int length;
        int wanted =
            FirstChunkBytes is int few && few < options.ChunkBytes && StartsWithLines(buffer, few)
                ? few
                : options.ChunkBytes;
        for (
            int window = Math.Max(wanted, buffer.Length);
            ;
            window = (int)Math.Min(window + (window + 1L) / 2, options.Limits.RecordBytes + (long)options.ChunkBytes)
        )
        {
            Fill(buffer, window);
            _isDocument ??= IsDocument(buffer);
            if ((length = Cut(chunk)) > 0 || _isDrained)
                break;
            if (window >= options.Limits.RecordBytes + options.ChunkBytes)
                throw new RecordException(0, options.Limits.TooLong);
        }
        if (_carried.Length > 4 * options.ChunkBytes)
            _carried.Release();
        _carried.Clear();
        _carried.Append(buffer.Written[length..]);
        buffer.Length = length;
    }

    public void Dispose() => text.Dispose();

    private bool IsDocument(ByteBuffer head) =>
        options.LineSeparator is null && (options.Multiline ?? Layout.IsIndented(head.Written, _isDrained, options));

    private bool StartsWithLines(ByteBuffer buffer, int bytes)
    {
        if (_isDocument is not null || options.LineSeparator is not null)
            return false;
        Fill(buffer, bytes);
        return (_isDocument = IsDocument(buffer)) == false && buffer.Written.Contains((byte)'\n');
    }

    private int Cut(Chunk chunk)
    {
        ReadOnlySpan<byte> window = chunk.Text.Written;
        chunk.IsLines = _isDocument == false && !_splitter.IsInsideWrapper;
        if (chunk.IsLines)
        {
            if (_isDrained)
                return window.Length;
            if (options.LineSeparator is byte[] separator)
                return EndOfLastSeparator(window, separator);
            if (window.LastIndexOfAny("\r\n"u8) is >= 0 and int last)
                return last + 1;
            chunk.IsLines = false;
        }
        int length = _splitter.Split(window, 0, _isDrained, entersFirst: _isStalled, chunk.Ranges);
        if (length == 0 && !_isStalled)
            length = _splitter.Split(window, 0, _isDrained, entersFirst: true, chunk.Ranges);
        // A value that fills most of a window is likely larger than one.
        _isStalled = length < window.Length / 2;
        return length;
    }

    /// <summary>Searches from the start, because a separator such as <c>~~</c> can overlap itself.</summary>
    private static int EndOfLastSeparator(ReadOnlySpan<byte> window, ReadOnlySpan<byte> separator)
    {
        int end = 0;
        while (window[end..].IndexOf(separator) is >= 0 and int length)
            end += length + separator.Length;
        return end;
    }

    /// <summary>Grows the buffer in steps, since most objects are far smaller than a window.</summary>
    private void Fill(ByteBuffer buffer, int window)
    {
        while (!_isDrained && buffer.Length < window)
        {
            int wanted = window - buffer.Length;
            Span<byte> room = buffer.Reserve(
                buffer.Array.Length - ByteBuffer.Slack > buffer.Length
                    ? 1
                    : Math.Min(wanted, Math.Max(FirstReadBytes, 7 * buffer.Length))
            );
            int count = text.Read(room[..Math.Min(wanted, room.Length - ByteBuffer.Slack)]);
            buffer.Length += count;
            _isDrained = count == 0;
        }
    }
}
