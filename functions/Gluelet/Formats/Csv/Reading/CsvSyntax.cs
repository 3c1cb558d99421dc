using System.Text;
using System.Text.RegularExpressions;
using Gluelet.Options;

namespace Gluelet.Formats.Csv.Reading;

/// <summary>How text is cut into records and cells.</summary>
internal sealed record CsvSyntax
{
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

    public byte? Comment { get; init; }

    public bool Multiline { get; init; } = true;

    public bool TrimsStart { get; init; }

    public bool TrimsEnd { get; init; }

    public bool KeepsBlankLines { get; init; }

    public static CsvSyntax From(OptionSet options)
    {
        string? separator = options.NonEmptyText("sep", "delimiter", "separator");
        byte? escaper = Character(options, "escaper"),
            escape = escaper ?? Character(options, "escape");
        byte? quote = options.Node("quote", "quoteChar") is null ? (byte)'"' : Character(options, "quote", "quoteChar");
        CsvSyntax syntax = new()
        {
            Separator = separator is null ? null : Encoding.UTF8.GetBytes(Unescape(separator)),
            LineSeparator = LineSeparatorOf(options),
            Quote = quote,
            Escape = escape == quote ? null : escape,
            EscapesAnywhere = escaper is not null && escaper != quote,
            TriesBackslash = options.Node("escape", "escaper") is null,
            Comment = Character(options, "comment"),
            Multiline = options.Flag("multiLine") ?? true,
            TrimsStart = options.Flag("ignoreLeadingWhiteSpace") ?? false,
            TrimsEnd = options.Flag("ignoreTrailingWhiteSpace") ?? false,
        };
        return
            (syntax.Separator ?? [(byte)',']).Any(c =>
                c == quote || c == escape || (syntax.LineSeparator is null && c is (byte)'\r' or (byte)'\n')
            ) || (syntax.LineSeparator is byte[] end && end.SequenceEqual(syntax.Separator ?? [(byte)',']))
            ? throw options.Wrong("sep", "it must differ from the quote, the escape and the end of a line")
            : syntax;
    }

    public static byte[]? LineSeparatorOf(OptionSet options) =>
        options.NonEmptyText("lineSep") is string text ? Encoding.UTF8.GetBytes(Unescape(text)) : null;

    /// <summary>Spark takes a backslash and a t for a tab, which is also what a shell passes.</summary>
    private static string Unescape(string text)
    {
        try
        {
            return text.Contains('\\') ? Regex.Unescape(text) : text;
        }
        catch (ArgumentException)
        {
            return text;
        }
    }

    private static byte? Character(OptionSet options, params ReadOnlySpan<string> names) =>
        options.Text(names) switch
        {
            null or "" or "-1" or "\0" or "none" => null,
            [char c] when char.IsAscii(c) => (byte)c,
            string other => throw options.Wrong(
                names[0],
                $"expected one ASCII character, or \"\" for none, found '{Printable.Excerpt(other)}'"
            ),
        };
}
