using System.Text;
using Gluelet.Options;
using Gluelet.Time;

namespace Gluelet.Formats.Csv.Writing;

/// <summary>Spark's and Glue's options for writing CSV.</summary>
/// <param name="Quote">Null when quoting is turned off.</param>
/// <param name="Escape">Null, or the quote itself, doubles a quote.</param>
internal sealed record CsvStyle(string Separator, char? Quote, char? Escape)
{
    public bool HasHeader { get; private init; }

    public bool QuotesAll { get; private init; }

    public bool EscapesFormulas { get; private init; }

    public bool TrimsStart { get; private init; }

    public bool TrimsEnd { get; private init; }

    public byte[] NullText { get; private init; } = [];

    /// <summary>Null gives two quotes.</summary>
    public byte[]? EmptyText { get; private init; }

    public DateTimeFormats Times { get; private init; } = DateTimeFormats.Default;

    public static CsvStyle From(OptionSet options)
    {
        options.WithoutEffect(
            "multiLine",
            "optimizePerformance",
            "strictCheckForQuoting",
            "skipFirst",
            "escapeQuotes",
            "locale"
        );
        string separator = (options.NonEmptyText("separator", "sep", "delimiter") ?? ",").Replace("\\t", "\t");
        char? quote = Character(options, '"', "quoteChar", "quote"),
            escape = Character(options, null, "escaper", "escape");
        CsvStyle style = new(separator, quote, escape == quote ? null : escape)
        {
            HasHeader = options.Flag("writeHeader", "header", "withHeader") ?? true,
            QuotesAll = options.Flag("quoteAll") ?? false,
            EscapesFormulas = options.Flag("escapeFormulas") ?? false,
            TrimsStart = options.Flag("ignoreLeadingWhiteSpace") ?? false,
            TrimsEnd = options.Flag("ignoreTrailingWhiteSpace") ?? false,
            NullText = Encoding.UTF8.GetBytes(options.Text("nullValue") ?? ""),
            EmptyText =
                options.Text("emptyValue") is string empty && empty != $"{quote}{quote}"
                    ? Encoding.UTF8.GetBytes(empty)
                    : null,
            Times = DateTimeFormats.From(options),
        };
        if (separator.Any(c => c is '\r' or '\n' || c == quote || c == escape))
            throw options.Wrong("separator", "it must not hold a line break, the quote or the escape character");
        if (style.QuotesAll && quote is null)
            throw options.Wrong("quoteAll", "quoting is turned off");
        foreach (string name in (string[])["nullValue", "emptyValue"])
        {
            if (options.Text(name) is string text && (text.Contains(separator) || text.ContainsAny('\r', '\n')))
                throw options.Wrong(name, "it must not hold the separator or a line break");
        }

        return style;
    }

    private static char? Character(OptionSet options, char? usual, params ReadOnlySpan<string> names) =>
        options.Text(names) switch
        {
            null => usual,
            "" or "-1" or "\0" => null,
            [char one and < '\u0080' and not ('\r' or '\n')] => one,
            string other => throw options.Wrong(
                names[0],
                $"expected one ASCII character, or -1 for none, found '{Printable.Excerpt(other)}'"
            ),
        };
}
