using Gluelet.Columns;
using Gluelet.Formats.Json.Reshaping;

namespace Gluelet.Formats.Json.Framing;

/// <summary>A stretch of UTF-8 that holds whole records.</summary>
internal sealed class Chunk
{
    public ByteBuffer Text { get; } = new();

    /// <summary>True if the records are found by their lines, and false if they are the <see cref="Ranges"/>.</summary>
    public bool IsLines { get; set; }

    public List<TextRange> Ranges { get; } = [];

    /// <summary>Set once <see cref="Text"/> has been replaced by plain records.</summary>
    public ReshapedRecords? Reshaped { get; set; }

    /// <summary>The line breaks before a position, in the text as it was read.</summary>
    public int LinesBefore(int position)
    {
        if (Reshaped is not null)
            return Reshaped.LinesBefore(position);
        ReadOnlySpan<byte> text = Text.Array.AsSpan(0, position);
        return text.Count(Text.Written.Contains((byte)'\n') ? (byte)'\n' : (byte)'\r');
    }
}
