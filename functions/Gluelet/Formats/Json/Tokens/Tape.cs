using System.Text;
using Gluelet.Columns;
using Gluelet.Execution;

namespace Gluelet.Formats.Json.Tokens;

/// <summary>The tokens of one chunk of text. Every tokeniser fills it alike, and every decoder reads it.</summary>
internal sealed class Tape
{
    private readonly ByteBuffer _unescaped = new();

    public Token[] Tokens { get; private set; } = new Token[1024];

    public int Count { get; set; }

    /// <summary>
    /// The text, followed by at least <see cref="ByteBuffer.Slack"/> bytes, of which the first is zero.
    /// </summary>
    public byte[] Text { get; private set; } = [];

    public int TextLength { get; private set; }

    /// <summary>Where the strings start that the source marked as times. JSON itself has no way to say so.</summary>
    public IReadOnlySet<int>? Timestamps { get; set; }

    public Token this[int index] => Tokens[index];

    public void Load(ByteBuffer text)
    {
        (Text, TextLength, Count, Timestamps) = (text.Array, text.Length, 0, null);
        Text.AsSpan(TextLength, ByteBuffer.Slack).Clear();
    }

    public int Add(TokenKind kind, int start, int length)
    {
        if (Count == Tokens.Length)
            Grow();
        Tokens[Count] = new(kind, start, length);
        return Count++;
    }

    public void Close(int container, int position)
    {
        Add(TokenKind.End, position, 1);
        Tokens[container] = new(Tokens[container].Kind, Tokens[container].Start, Count - container);
    }

    /// <summary>Adds a value's tokens once more, and returns where.</summary>
    public int Repeat(int value)
    {
        int extent = Tokens[value].Extent;
        while (Count + extent > Tokens.Length)
            Grow();
        Array.Copy(Tokens, value, Tokens, Count, extent);
        Count += extent;
        return Count - extent;
    }

    public void Grow()
    {
        Token[] larger = Heap.Allocate<Token>(Math.Max(Tokens.Length * 2, Math.Min(TextLength / 8, 1 << 17)));
        Tokens.AsSpan(0, Count).CopyTo(larger);
        Tokens = larger;
    }

    /// <summary>The token after a value: the next element or key, or the container's end.</summary>
    public int After(int value) => value + Tokens[value].Extent;

    public bool IsEnd(int index) => Tokens[index].Kind == TokenKind.End;

    public IEnumerable<int> ElementsOf(int array)
    {
        for (int element = array + 1; !IsEnd(element); element = After(element))
            yield return element;
    }

    /// <summary>Where a value stands in the text, quotes and brackets included.</summary>
    public (int Start, int End) RangeOf(int value) =>
        Tokens[value] switch
        {
            { IsContainer: true } container => (container.Start, Tokens[value + container.Length - 1].Start + 1),
            { IsString: true } text => (text.Start - 1, text.Start + text.Length + 1),
            Token scalar => (scalar.Start, scalar.Start + scalar.Length),
        };

    public ReadOnlySpan<byte> SourceOf(int value)
    {
        (int start, int end) = RangeOf(value);
        return Text.AsSpan(start..end);
    }

    /// <summary>A scalar's text with its escapes resolved. It is valid until the next call.</summary>
    public ReadOnlySpan<byte> ContentOf(Token scalar)
    {
        ReadOnlySpan<byte> raw = Text.AsSpan(scalar.Start, scalar.Length);
        if (scalar.Kind != TokenKind.EscapedString)
            return raw;
        Span<byte> room = _unescaped.Reset<byte>(raw.Length);
        return room[..Escapes.Resolve(raw, room)];
    }

    public string StringAt(int index) => Encoding.UTF8.GetString(ContentOf(Tokens[index]));
}
