using Gluelet.Options;

namespace Gluelet.Formats.Json.Tokens;

/// <summary>What Spark lets pass beyond strict JSON, with its defaults.</summary>
internal sealed record JsonSyntax(
    bool SingleQuotes = true,
    bool NonNumericNumbers = true,
    bool Comments = false,
    bool UnquotedNames = false,
    bool LeadingZeros = false,
    bool AnyEscape = false,
    bool ControlCharacters = false
)
{
    public static JsonSyntax From(OptionSet options) =>
        new(
            options.Flag("allowSingleQuotes") ?? true,
            options.Flag("allowNonNumericNumbers") ?? true,
            options.Flag("allowComments") ?? false,
            options.Flag("allowUnquotedFieldNames") ?? false,
            options.Flag("allowNumericLeadingZeros") ?? false,
            options.Flag("allowBackslashEscapingAnyCharacter") ?? false,
            options.Flag("allowUnquotedControlChars") ?? false
        );

    /// <summary>The first position that is neither space nor in a whole comment. With <paramref name="isFinal"/>, a line comment may end with the text.</summary>
    public int SkipSpace(ReadOnlySpan<byte> text, int at, bool isFinal = true)
    {
        while (at < text.Length)
        {
            if (text[at] is (byte)' ' or (byte)'\t' or (byte)'\r' or (byte)'\n')
                at++;
            else if (text[at] == '/' && CommentLength(text[at..], isFinal) is > 0 and int length)
                at += length;
            else
                break;
        }
        return at;
    }

    /// <summary>As <see cref="SkipSpace"/>, and also what may stand between records: commas, record separators, and the byte-order marks of joined files.</summary>
    public int SkipGap(ReadOnlySpan<byte> text, int at, bool isFinal = true)
    {
        while ((at = SkipSpace(text, at, isFinal)) < text.Length)
        {
            if (text[at] is (byte)',' or 0x1E or 0x1A)
                at++;
            else if (text[at] == 0xEF && text[at..].StartsWith("\uFEFF"u8))
                at += 3;
            else
                break;
        }
        return at;
    }

    /// <summary>Zero if no comment starts here, and -1 if one may but does not end in the text.</summary>
    public int CommentLength(ReadOnlySpan<byte> text, bool isFinal) =>
        !Comments
            ? 0
            : text switch
            {
                [(byte)'/', (byte)'/', ..] => text.IndexOfAny("\r\n"u8) is >= 0 and int end ? end
                : isFinal ? text.Length
                : -1,
                [(byte)'/', (byte)'*', ..] => text[2..].IndexOf("*/"u8) is >= 0 and int end ? end + 4 : -1,
                [(byte)'/'] => -1,
                _ => 0,
            };
}
