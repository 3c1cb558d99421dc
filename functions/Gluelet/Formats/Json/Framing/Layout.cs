using Gluelet.Columns;
using Gluelet.Formats.Json.Tokens;

namespace Gluelet.Formats.Json.Framing;

/// <summary>Tells an indented file from JSON Lines with a cut line, by its first bytes.</summary>
internal static class Layout
{
    private const int HeadBytes = 64 << 10;
    private const int MaxSuspects = 8;

    public static bool IsIndented(ReadOnlySpan<byte> text, bool isWhole, JsonOptions options)
    {
        ReadOnlySpan<byte> head = text[..Math.Min(text.Length, HeadBytes)];
        isWhole &= head.Length == text.Length;
        int suspects = 0,
            first = options.Syntax.SkipGap(head, 0);
        if (head[..first].Contains((byte)'/') && head[..first].Contains((byte)'\n'))
            return true;
        for (
            int start = first, length;
            suspects < MaxSuspects && (length = head[start..].IndexOfAny("\r\n"u8)) >= 0;
            start = options.Syntax.SkipGap(head, start + length)
        )
        {
            ReadOnlySpan<byte> line = head.Slice(start, length).TrimEnd(" \t"u8);
            if (line is not [(byte)'{' or (byte)'[', ..] || (start > first && line is [(byte)'{', .., (byte)'}']))
                continue;
            ValueScanner scanner = new(options.Syntax, options.Limits);
            int at = 0;
            while (at >= 0 && (at = options.Syntax.SkipGap(line, at)) < line.Length)
                at = scanner.EndOf(line, at);
            if (at == line.Length)
                continue;
            suspects++;
            // A lone bracket, or an indented second line, tells even when the document is damaged further on.
            bool looksIndented =
                line.SequenceEqual("["u8)
                || head[(start + length)..].TrimStart("\r\n"u8) is [(byte)' ' or (byte)'\t' or (byte)'"', ..];
            if ((start == first && looksIndented) || SpansLines(head[start..], length, isWhole, options))
                return true;
        }
        return false;
    }

    private static bool SpansLines(ReadOnlySpan<byte> text, int lineLength, bool isWhole, JsonOptions options)
    {
        ByteBuffer copy = new();
        copy.Append(text);
        Tape tape = new();
        tape.Load(copy);
        LenientTokenizer tokenizer = new(tape, options.Syntax, options.Limits);
        try
        {
            int end = 0;
            while (end >= 0 && options.Syntax.SkipGap(text, end) is int start && start < lineLength)
                end = tokenizer.Tokenize(start, text.Length);
            // The head may end inside a word, an escape or a character.
            return end > lineLength
                || (end < 0 && !isWhole && tokenizer.Flaw.Position >= Math.Max(text.Length - 10, lineLength + 1));
        }
        catch (RecordException)
        {
            return false;
        }
    }
}
