using Gluelet.Options;

namespace Gluelet.Formats.Json.Tokens;

/// <summary>What Spark lets pass beyond strict JSON, with its defaults.</summary>
internal sealed record JsonSyntax
{
    public static OptionGroup Declared { get; } = new();

    private static readonly Option<bool> s_singleQuotes = Declared.Flag("allowSingleQuotes", true);
    private static readonly Option<bool> s_nonNumericNumbers = Declared.Flag("allowNonNumericNumbers", true);
    private static readonly Option<bool> s_comments = Declared.Flag("allowComments", false);
    private static readonly Option<bool> s_unquotedNames = Declared.Flag("allowUnquotedFieldNames", false);
    private static readonly Option<bool> s_leadingZeros = Declared.Flag("allowNumericLeadingZeros", false);
    private static readonly Option<bool> s_anyEscape = Declared.Flag("allowBackslashEscapingAnyCharacter", false);
    private static readonly Option<bool> s_controlCharacters = Declared.Flag("allowUnquotedControlChars", false);

    public bool SingleQuotes { get; init; } = s_singleQuotes.Default;

    public bool NonNumericNumbers { get; init; } = s_nonNumericNumbers.Default;

    public bool Comments { get; init; }

    public bool UnquotedNames { get; init; }

    public bool LeadingZeros { get; init; }

    public bool AnyEscape { get; init; }

    public bool ControlCharacters { get; init; }

    public static JsonSyntax From(OptionSet options) =>
        new()
        {
            SingleQuotes = options.Get(s_singleQuotes),
            NonNumericNumbers = options.Get(s_nonNumericNumbers),
            Comments = options.Get(s_comments),
            UnquotedNames = options.Get(s_unquotedNames),
            LeadingZeros = options.Get(s_leadingZeros),
            AnyEscape = options.Get(s_anyEscape),
            ControlCharacters = options.Get(s_controlCharacters),
        };

    /// <summary>
    /// The first position that is neither space nor in a whole comment. With <paramref name="isFinal"/>, a line comment
    /// may end with the text.
    /// </summary>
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

    /// <summary>
    /// As <see cref="SkipSpace"/>, and also what may stand between records: commas, record separators, and the
    /// byte-order marks of joined files.
    /// </summary>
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
