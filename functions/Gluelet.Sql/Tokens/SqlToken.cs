using System.Text.RegularExpressions;
using Gluelet.Sql.Native;

namespace Gluelet.Sql.Tokens;

/// <summary>
/// A word, a quoted text or a sign. In DuckDB's dialect it serves only to find Spark's forms outside strings and
/// comments; DuckDB does the parsing.
/// </summary>
/// <param name="Before">The space and comments before it.</param>
internal sealed partial record SqlToken(string Before, string Text)
{
    public bool IsBackticked => Text is ['`', .., '`'];

    public bool IsName => IsBackticked || Text is ['"', .., '"'] || Word().IsMatch(Text);

    /// <summary>The text without its quotes.</summary>
    public string Value
    {
        get =>
            field
            ?? (
                Text is [('`' or '"' or '\'') and char quote, .., char last] && last == quote
                    ? Text[1..^1].Replace($"{quote}{quote}", $"{quote}")
                    : Text
            );
        init;
    }

    /// <summary>The tokens of each statement that is not empty.</summary>
    public static List<List<SqlToken>> Statements(string script) => Statements(Token().Matches(script));

    public static List<List<SqlToken>> Statements(MatchCollection tokens)
    {
        List<List<SqlToken>> statements =
        [
            [],
        ];
        foreach (Match match in tokens)
        {
            if (match.Groups["text"].Value is ";" or "")
                statements.Add([]);
            else
                statements[^1].Add(new(match.Groups["before"].Value, match.Groups["text"].Value));
        }

        return statements.FindAll(statement => statement.Count > 0);
    }

    /// <summary>The statement for DuckDB, which puts names in double quotes.</summary>
    public static string Join(IEnumerable<SqlToken> tokens) =>
        string.Concat(
                tokens.Select(token => token.Before + (token.IsBackticked ? SqlText.Name(token.Value) : token.Text))
            )
            .TrimStart();

    public bool Is(params ReadOnlySpan<string> words) => words.Contains(Text, StringComparer.OrdinalIgnoreCase);

    [GeneratedRegex(@"^[\p{L}_][\w$]*$")]
    private static partial Regex Word();

    /// <summary>Comments nest. A quote that is never closed comes out as a sign, for DuckDB to refuse.</summary>
    [GeneratedRegex(
        """
            \G(?<before>(?>(\s+ | --[^\r\n]* | /\*(?>(/\*(?<open>) | \*/(?<-open>) | (?!\*/).)*)\*/)*))
            (?<text>[eE]'(?>([^'\\]+|\\.|'')*)' | '(?>([^']+|'')*)' | "(?>([^"]+|"")*)" | `(?>([^`]+|``)*)`
              | (?<tag>\$([\p{L}_]\w*)?\$).*?\k<tag> | \w[\w$]* | . | \z)
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.Singleline | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Token();
}
