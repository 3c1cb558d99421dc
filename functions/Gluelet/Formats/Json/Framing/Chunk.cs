using Gluelet.Columns;

namespace Gluelet.Formats.Json.Framing;

/// <summary>A stretch of UTF-8 that holds whole records.</summary>
internal sealed class Chunk
{
    public ByteBuffer Text { get; } = new();

    /// <summary>True if the records are found by their lines, and false if they are the <see cref="Ranges"/>.</summary>
    public bool IsLines { get; set; }

    public List<TextRange> Ranges { get; } = [];

    /// <summary>The line breaks before a position.</summary>
    public int LinesBefore(int position)
    {
        ReadOnlySpan<byte> text = Text.Array.AsSpan(0, position);
        return text.Count(Text.Written.Contains((byte)'\n') ? (byte)'\n' : (byte)'\r');
    }
}
