using Gluelet.Formats.Json.Tokens;

namespace Gluelet.Formats.Json.Framing;

/// <summary>A value in a chunk's text, and its stage on the <see cref="RecordPath"/>.</summary>
internal readonly record struct TextRange(int Start, int End, int Stage, FoundKey? Key = null);

/// <summary>
/// Cuts text whose values may span lines into whole values. On request it steps inside a value that only wraps records,
/// and then keeps its place there from one window of text to the next.
/// </summary>
internal sealed class DocumentSplitter(RecordPath path, JsonSyntax syntax, ReadLimits limits)
{
    private const int Unfinished = ValueScanner.Unfinished;

    private readonly ValueScanner _scanner = new(syntax, limits);
    private readonly Stack<Wrapper> _wrappers = new();
    private bool _mayEnter;

    public bool IsInsideWrapper => _wrappers.Count > 0;

    /// <summary>
    /// Adds the whole values from <paramref name="at"/> on, and returns where the first unfinished one starts.
    /// </summary>
    /// <param name="isFinal">No text follows.</param>
    /// <param name="entersFirst">Whether to step inside the first value, if it is a wrapper.</param>
    /// <exception cref="RecordException">A wrapper is broken.</exception>
    public int Split(ReadOnlySpan<byte> text, int at, bool isFinal, bool entersFirst, List<TextRange> ranges)
    {
        _mayEnter = entersFirst;
        while (true)
        {
            at = IsInsideWrapper ? syntax.SkipSpace(text, at, isFinal) : syntax.SkipGap(text, at, isFinal);
            bool isCut =
                at == text.Length
                || (!isFinal && (syntax.CommentLength(text[at..], isFinal) < 0 || "\uFEFF"u8.StartsWith(text[at..])));
            int next =
                isCut ? Unfinished
                : IsInsideWrapper ? TakeFromWrapper(text, at, ranges)
                : TakeRoot(text, at, isFinal, ranges);
            if (next != Unfinished)
                at = next;
            else if (isFinal && IsInsideWrapper)
                throw new RecordException(
                    at,
                    $"the text ends before the document's closing '{_wrappers.Peek().Closer}'. The file is cut short"
                );
            else
                return at;
        }
    }

    private int TakeRoot(ReadOnlySpan<byte> text, int at, bool isFinal, List<TextRange> ranges)
    {
        if (TryEnter(text, at, stage: 0, key: null))
            return at + 1;
        // Text that is no container is kept by the line.
        int end =
            text[at] is (byte)'{' or (byte)'[' ? _scanner.EndOf(text, at)
            : text[at..].IndexOfAny("\r\n"u8) is >= 0 and int length ? at + length
            : Unfinished;
        if (end == Unfinished && isFinal)
            end = text.TrimEnd(" \t\r\n"u8).Length;
        if (end != Unfinished)
            ranges.Add(new(at, end, 0));
        return end;
    }

    private int TakeFromWrapper(ReadOnlySpan<byte> text, int at, List<TextRange> ranges)
    {
        Wrapper wrapper = _wrappers.Peek();
        if (text[at] == wrapper.Closer)
        {
            _wrappers.Pop();
            return at + 1;
        }
        if (text[at] == ',')
            return at + 1;
        if (text[at] is (byte)'}' or (byte)']')
            throw Broken(text, at, $"'{wrapper.Closer}'");
        FoundKey? key = wrapper.Key;
        int stage =
            wrapper.Closer == ']'
                ? path.StageOfElement(wrapper.Stage, wrapper.Count)
                : TakeKey(text, ref at, wrapper.Stage, ref key);
        if (at == Unfinished)
            return Unfinished;
        bool isEntered = TryEnter(text, at, stage, key);
        int end = isEntered ? at + 1 : _scanner.EndOf(text, at);
        if (end == Unfinished)
            return Unfinished;
        wrapper.Count++;
        if (!isEntered)
            ranges.Add(new(at, end, stage, key));
        return end;
    }

    /// <summary>Moves to the member's value, and gives its stage.</summary>
    private int TakeKey(ReadOnlySpan<byte> text, ref int at, int stage, ref FoundKey? found)
    {
        int start = at,
            end = at;
        bool isQuoted = text[at] is (byte)'"' or (byte)'\'';
        if (isQuoted)
            end = _scanner.EndOfString(text, at);
        while (!isQuoted && syntax.UnquotedNames && end < text.Length && LenientTokenizer.IsNameByte(text[end]))
            end++;
        if (end == start)
            throw Broken(text, at, "a key");
        at = Unfinished;
        int colon = end == Unfinished ? text.Length : syntax.SkipSpace(text, end, isFinal: false);
        if (EndsAt(text, colon))
            return stage;
        if (text[colon] != ':' || (isQuoted && (end - start < 2 || text[end - 1] != text[start])))
            throw Broken(text, colon, "a key and ':'");
        int value = syntax.SkipSpace(text, colon + 1, isFinal: false);
        if (EndsAt(text, value))
            return stage;
        at = value;
        ReadOnlySpan<byte> key = isQuoted ? text[(start + 1)..(end - 1)] : text[start..end];
        if (key.Contains((byte)'\\'))
            key = Unescape(text, start, key);
        found = path.KeyOfMember(found, stage, key);
        return path.StageOfMember(stage, key);
    }

    private static byte[] Unescape(ReadOnlySpan<byte> text, int position, ReadOnlySpan<byte> key)
    {
        for (int i = 0; i < key.Length; i++)
        {
            if (
                key[i] == '\\'
                && (++i == key.Length || (key[i] == 'u' && !Escapes.StartsWithFourHexDigits(key[(i + 1)..])))
            )
                throw Broken(text, position, "a key with known escapes");
        }
        byte[] plain = new byte[key.Length];
        return plain[..Escapes.Resolve(key, plain)];
    }

    private bool EndsAt(ReadOnlySpan<byte> text, int at) =>
        at == text.Length || syntax.CommentLength(text[at..], isFinal: false) < 0;

    private bool TryEnter(ReadOnlySpan<byte> text, int at, int stage, FoundKey? key)
    {
        bool enters = _mayEnter && text[at] is (byte)'{' or (byte)'[' && path.Streams(stage, text[at] == '[');
        _mayEnter = false;
        if (!enters)
            return false;
        if (_wrappers.Count == limits.Depth)
            throw new RecordException(at, limits.TooDeep);
        _wrappers.Push(new((char)(text[at] + 2), stage, key));
        return true;
    }

    /// <summary>
    /// Starts afresh, inside a container of the given stage whose opening bracket the caller has passed.
    /// </summary>
    public void StartInside(byte opener, int stage, FoundKey? key)
    {
        _wrappers.Clear();
        _wrappers.Push(new((char)(opener + 2), stage, key));
    }

    private static RecordException Broken(ReadOnlySpan<byte> text, int at, string expected) =>
        new(at, $"the document around the records is broken: {new Flaw(at, expected).Describe(text)}");

    private sealed record Wrapper(char Closer, int Stage, FoundKey? Key)
    {
        public int Count { get; set; }
    }
}
