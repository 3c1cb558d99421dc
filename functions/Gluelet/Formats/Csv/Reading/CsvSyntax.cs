using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Gluelet.Options;

namespace Gluelet.Formats.Csv.Reading;

/// <summary>Spark's ways to read a quoted cell in which a quote neither ends the cell nor is escaped.</summary>
internal enum StrayQuotes
{
    /// <summary>The quotes are text, and the cell ends at the next separator.</summary>
    StopAtDelimiter,

    /// <summary>It is text, and the cell goes on to a quote that does end it.</summary>
    StopAtClosingQuote,

    /// <summary>The cell is read again as if it had no quotes.</summary>
    BackToDelimiter,
    SkipValue,
    RaiseError,
}

/// <summary>How text is cut into records and cells.</summary>
internal sealed record CsvSyntax
{
    public static OptionGroup Declared { get; } = new();

    public static Option<byte[]?> LineSeparatorOption { get; } = Declared.Value<byte[]?>("lineSep", Unescaped, null);

    private static readonly Option<byte[]?> s_separator = Declared
        .Value<byte[]?>("sep", Unescaped, null)
        .Or("delimiter", "separator");
    private static readonly Option<byte?> s_quote = Declared.Value("quote", Character, (byte)'"').Or("quoteChar");
    private static readonly Option<byte?> s_escape = Declared.Value("escape", Character, null);
    private static readonly Option<byte?> s_escaper = Declared.Value("escaper", Character, null);
    private static readonly Option<byte?> s_comment = Declared.Value("comment", Character, null);
    private static readonly Option<byte?> s_escapeOfEscape = Declared.Value(
        "charToEscapeQuoteEscaping",
        Character,
        null
    );
    private static readonly Option<StrayQuotes> s_strayQuotes = Declared.Choice(
        "unescapedQuoteHandling",
        StrayQuotes.StopAtDelimiter,
        ("STOP_AT_DELIMITER", StrayQuotes.StopAtDelimiter),
        ("STOP_AT_CLOSING_QUOTE", StrayQuotes.StopAtClosingQuote),
        ("BACK_TO_DELIMITER", StrayQuotes.BackToDelimiter),
        ("SKIP_VALUE", StrayQuotes.SkipValue),
        ("RAISE_ERROR", StrayQuotes.RaiseError)
    );
    private static readonly Option<bool> s_multiline = Declared.Flag("multiLine", true);
    private static readonly Option<bool> s_trimsStart = Declared.Flag("ignoreLeadingWhiteSpace", false);
    private static readonly Option<bool> s_trimsEnd = Declared.Flag("ignoreTrailingWhiteSpace", false);

    /// <summary>Null leaves it to each object. Empty makes each record one cell.</summary>
    public byte[]? Separator { get; init; }

    /// <summary>Null for CR, LF or both. Empty makes the whole object one record.</summary>
    public byte[]? LineSeparator { get; init; }

    public byte? Quote { get; init; } = (byte)'"';

    /// <summary>Inside quotes, it escapes a quote or itself. A doubled quote is always one quote.</summary>
    public byte? Escape { get; init; }

    /// <summary>Glue's <c>escaper</c> escapes any character, also outside quotes.</summary>
    public bool EscapesAnywhere { get; init; }

    /// <summary>Whether a record that makes no sense with doubled quotes is tried with Spark's backslash.</summary>
    public bool TriesBackslash { get; init; }

    /// <summary>Whether <c>\\</c> in quotes is one backslash wherever Spark could have written it so.</summary>
    public bool IsFromSpark { get; init; }

    /// <summary>What escapes <see cref="Escape"/>. Null if it escapes itself.</summary>
    public byte? EscapeOfEscape { get; init; }

    public StrayQuotes StrayQuotes { get; init; }

    /// <summary>Whether the job itself says that cells span lines, so that those which do are no cause for doubt.</summary>
    public bool ExpectsLineBreaks { get; init; }

    public byte? Comment { get; init; }

    public bool Multiline { get; init; } = true;

    public bool TrimsStart { get; init; }

    public bool TrimsEnd { get; init; }

    public bool KeepsBlankLines { get; init; }

    public static CsvSyntax From(OptionSet options)
    {
        byte? quote = options.Get(s_quote);
        byte? escaper = options.Get(s_escaper);
        byte? escapeOfEscape = options.Get(s_escapeOfEscape);
        byte? usualEscape = escapeOfEscape is null || options.Has(s_escape) ? null : (byte)'\\';
        byte? escape = escaper ?? options.Get(s_escape) ?? usualEscape;
        CsvSyntax syntax = new()
        {
            Separator = options.Get(s_separator),
            LineSeparator = options.Get(LineSeparatorOption),
            Quote = quote,
            Escape = escape == quote ? null : escape,
            EscapesAnywhere = escaper is not null && escaper != quote,
            TriesBackslash = !options.Has(s_escape) && !options.Has(s_escaper) && escape is null,
            EscapeOfEscape = escapeOfEscape == escape || escapeOfEscape == quote ? null : escapeOfEscape,
            StrayQuotes = options.Get(s_strayQuotes),
            ExpectsLineBreaks = options.Has(s_multiline),
            Comment = options.Get(s_comment),
            Multiline = options.Get(s_multiline),
            TrimsStart = options.Get(s_trimsStart),
            TrimsEnd = options.Get(s_trimsEnd),
        };
        byte[] separator = syntax.Separator ?? [(byte)','];
        bool endsLine = syntax.LineSeparator is byte[] end
            ? end.SequenceEqual(separator)
            : separator.ContainsAny("\r\n"u8);
        if (endsLine || separator.Any(c => c == quote || c == escape))
            throw options.Wrong(s_separator, "it must differ from the quote, the escape and the end of a line");
        return syntax;
    }

    /// <summary>Spark takes a backslash and a t for a tab, which is also what a shell passes.</summary>
    private static byte[] Unescaped(JsonNode value)
    {
        string text = OptionValue.NonEmptyText(value);
        try
        {
            return Encoding.UTF8.GetBytes(text.Contains('\\') ? Regex.Unescape(text) : text);
        }
        catch (ArgumentException)
        {
            return Encoding.UTF8.GetBytes(text);
        }
    }

    private static byte? Character(JsonNode value) =>
        OptionValue.Text(value) switch
        {
            "" or "-1" or "\0" or "none" => null,
            [char c] when char.IsAscii(c) => (byte)c,
            string other => throw OptionValue.Expected("one ASCII character, or \"\" for none", other),
        };
}
