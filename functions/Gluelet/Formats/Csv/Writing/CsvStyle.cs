using System.Text;
using System.Text.Json.Nodes;
using Gluelet.Formats.Text.Writing;
using Gluelet.Options;
using Gluelet.Time;

namespace Gluelet.Formats.Csv.Writing;

/// <summary>Spark's and Glue's options for writing CSV.</summary>
/// <param name="Quote">Null when quoting is turned off.</param>
/// <param name="Escape">Null, or the quote itself, doubles a quote.</param>
internal sealed record CsvStyle(string Separator, char? Quote, char? Escape)
{
    public static OptionGroup Declared { get; } =
        new OptionGroup(LineFormat.LineOptions, DateTimeFormats.Declared).WithoutEffect(
            "multiLine",
            "optimizePerformance",
            "strictCheckForQuoting",
            "skipFirst",
            "locale"
        );

    public static Option<string?> SeparatorOption { get; } = Declared.NonEmptyText("separator").Or("sep", "delimiter");

    public static Option<char?> QuoteOption { get; } = Declared.Value("quoteChar", Character, '"').Or("quote");

    private static readonly Option<char?> s_escape = Declared.Value("escaper", Character, null).Or("escape");
    private static readonly Option<bool> s_hasHeader = Declared.Flag("writeHeader", true).Or("header", "withHeader");
    private static readonly Option<bool> s_quotesAll = Declared.Flag("quoteAll", false);
    private static readonly Option<bool> s_escapesQuotes = Declared.Flag("escapeQuotes", true);
    private static readonly Option<bool?> s_escapesFormulas = Declared.Flag("escapeFormulas");
    private static readonly Option<bool> s_trimsStart = Declared.Flag("ignoreLeadingWhiteSpace", false);
    private static readonly Option<bool> s_trimsEnd = Declared.Flag("ignoreTrailingWhiteSpace", false);
    private static readonly Option<string?> s_nullText = Declared.Text("nullValue");
    private static readonly Option<string?> s_emptyText = Declared.Text("emptyValue");

    public bool HasHeader { get; private init; }

    public bool QuotesAll { get; private init; }

    /// <summary>False leaves a cell bare if a quote inside it is all that would need quoting.</summary>
    public bool EscapesQuotes { get; private init; }

    /// <summary>Null writes a formula as it is, and warns of it.</summary>
    public bool? EscapesFormulas { get; private init; }

    public bool TrimsStart { get; private init; }

    public bool TrimsEnd { get; private init; }

    public byte[] NullText { get; private init; } = [];

    /// <summary>Null gives two quotes.</summary>
    public byte[]? EmptyText { get; private init; }

    public DateTimeFormats Times { get; private init; } = DateTimeFormats.Default;

    public static CsvStyle From(OptionSet options)
    {
        string separator = (options.Get(SeparatorOption) ?? ",").Replace("\\t", "\t");
        char? quote = options.Get(QuoteOption);
        char? escape = options.Get(s_escape);
        CsvStyle style = new(separator, quote, escape == quote ? null : escape)
        {
            HasHeader = options.Get(s_hasHeader),
            QuotesAll = options.Get(s_quotesAll),
            EscapesQuotes = options.Get(s_escapesQuotes),
            EscapesFormulas = options.Get(s_escapesFormulas),
            TrimsStart = options.Get(s_trimsStart),
            TrimsEnd = options.Get(s_trimsEnd),
            NullText = Encoding.UTF8.GetBytes(options.Get(s_nullText) ?? ""),
            EmptyText =
                options.Get(s_emptyText) is string empty && empty != $"{quote}{quote}"
                    ? Encoding.UTF8.GetBytes(empty)
                    : null,
            Times = DateTimeFormats.From(options),
        };
        if (separator.Any(c => c is '\r' or '\n' || c == quote || c == escape))
            throw options.Wrong(SeparatorOption, "it must not hold a line break, the quote or the escape character");
        if (style.QuotesAll && quote is null)
            throw options.Wrong(s_quotesAll, "quoting is turned off");
        foreach (Option<string?> special in new[] { s_nullText, s_emptyText })
        {
            if (options.Get(special) is string text && (text.Contains(separator) || text.ContainsAny('\r', '\n')))
                throw options.Wrong(special, "it must not hold the separator or a line break");
        }

        return style;
    }

    private static char? Character(JsonNode value) =>
        OptionValue.Text(value) switch
        {
            "" or "-1" or "\0" => null,
            [char one and < '\u0080' and not ('\r' or '\n')] => one,
            string other => throw OptionValue.Expected("one ASCII character, or -1 for none", other),
        };
}
