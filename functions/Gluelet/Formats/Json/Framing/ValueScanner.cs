using System.Buffers;
using Gluelet.Formats.Json.Tokens;

namespace Gluelet.Formats.Json.Framing;

/// <summary>Finds where a value ends by its brackets and quotes alone, so that a broken one has an end too.</summary>
internal sealed class ValueScanner(JsonSyntax syntax, ReadLimits limits)
{
    public const int Unfinished = -1;

    private static readonly SearchValues<byte> s_structure = SearchValues.Create("{}[]\"'/"u8);
    private static readonly SearchValues<byte> s_wordEnds = SearchValues.Create(",{}[] \t\r\n/"u8);

    public int EndOf(ReadOnlySpan<byte> text, int start) =>
        text[start] switch
        {
            (byte)'{' or (byte)'[' => EndOfContainer(text, start),
            (byte)'"' or (byte)'\'' => EndOfString(text, start),
            _ => text[(start + 1)..].IndexOfAny(s_wordEnds) is >= 0 and int length ? start + 1 + length : Unfinished,
        };

    /// <summary>A string that is never closed ends with its line.</summary>
    public int EndOfString(ReadOnlySpan<byte> text, int start)
    {
        byte quote = text[start],
            lineEnd = syntax.ControlCharacters ? quote : (byte)'\n';
        for (int at = start + 1; at < text.Length; at += 2)
        {
            int plain = text[at..].IndexOfAny(quote, (byte)'\\', lineEnd);
            if (plain < 0)
                break;
            at += plain;
            if (text[at] != '\\')
                return text[at] == quote ? at + 1 : at;
        }
        return Unfinished;
    }

    private int EndOfContainer(ReadOnlySpan<byte> text, int start)
    {
        int depth = 0;
        for (int at = start; text[at..].IndexOfAny(s_structure) is >= 0 and int plain; )
        {
            at += plain;
            switch (text[at])
            {
                case (byte)'{' when depth > 0 && text[at - 1] == '\n' && StartsAnotherRecord(text[start..at]):
                    return start + text[start..at].TrimEnd(" \t\r\n"u8).Length;
                case (byte)'{' or (byte)'[':
                    if (++depth > limits.Depth)
                        throw new RecordException(at, limits.TooDeep);
                    at++;
                    break;
                case (byte)'}' or (byte)']':
                    at++;
                    if (--depth == 0)
                        return at;
                    break;
                case (byte)'/':
                    int comment = syntax.CommentLength(text[at..], isFinal: false);
                    if (comment < 0)
                        return Unfinished;
                    at += Math.Max(comment, 1);
                    break;
                default:
                    if ((at = EndOfString(text, at)) == Unfinished)
                        return Unfinished;
                    break;
            }
        }
        return Unfinished;
    }

    /// <summary>
    /// An object at the start of a line, where no value may stand, shows that the record before it was cut.
    /// </summary>
    private bool StartsAnotherRecord(ReadOnlySpan<byte> before) =>
        !syntax.Comments && before.TrimEnd(" \t\r\n"u8)[^1] is not ((byte)',' or (byte)'[' or (byte)':');
}
