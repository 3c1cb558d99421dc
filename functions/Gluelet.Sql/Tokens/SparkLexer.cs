using System.Globalization;
using System.Text.RegularExpressions;

namespace Gluelet.Sql.Tokens;

/// <summary>Spark's tokens: both kinds of quote make a string, in which a backslash escapes.</summary>
internal static partial class SparkLexer
{
    /// <inheritdoc cref="SqlToken.Statements(string)"/>
    public static List<List<SqlToken>> Statements(string script) =>
        SqlToken
            .Statements(Token().Matches(script))
            .ConvertAll(tokens => tokens.ConvertAll(token => IsString(token) ? Unescaped(token) : token));

    public static bool IsString(SqlToken token) =>
        token.Text is ['\'' or '"', .., '\'' or '"'] or ['r' or 'R', '\'' or '"', .., '\'' or '"'];

    private static SqlToken Unescaped(SqlToken token)
    {
        if (token.Text[0] is 'r' or 'R')
            return token with { Value = token.Text[2..^1] };
        string doubled = new(token.Text[0], 2);
        return token with
        {
            Value = Escape()
                .Replace(token.Text[1..^1], found => found.Value == doubled ? doubled[..1] : MeaningOf(found.Value)),
        };
    }

    private static string MeaningOf(string escape) =>
        escape switch
        {
            ['\'' or '"', _] or @"\%" or @"\_" => escape,
            [_, 'u' or 'U', _, ..] => Character(long.Parse(escape[2..], NumberStyles.HexNumber)),
            { Length: 4 } => Character(Convert.ToInt32(escape[1..], fromBase: 8)),
            @"\0" => "\0",
            @"\b" => "\b",
            @"\n" => "\n",
            @"\r" => "\r",
            @"\t" => "\t",
            @"\Z" => "\u001A",
            _ => escape[1..],
        };

    private static string Character(long code) =>
        code <= char.MaxValue ? $"{(char)code}"
        : code <= 0x10FFFF ? char.ConvertFromUtf32((int)code)
        : throw new InvalidJobException($@"\U{code:X8} is no character");

    [GeneratedRegex("""\\u[0-9a-fA-F]{4}|\\U[0-9a-fA-F]{8}|\\[01][0-7]{2}|\\.|''|["]["]""", RegexOptions.Singleline)]
    private static partial Regex Escape();

    [GeneratedRegex(
        """
            \G(?<before>(?>(\s+ | --[^\r\n]* | /\*(?>(/\*(?<open>) | \*/(?<-open>) | (?!\*/).)*)\*/)*))
            (?<text>[rRxX]'[^']*' | [rR]"[^"]*" | '(?>([^'\\]+|\\.|'')*)' | "(?>([^"\\]+|\\.|"")*)" | `(?>([^`]+|``)*)`
              | (?>([0-9]+\.?[0-9]*|(?<![\w`)\]])\.[0-9]+)([eE][-+]?[0-9]+)?(?i:bd|[lsydf])?)(?!\w)
              | \w+ | <=> | <> | != | <= | >= | == | -> | \|\| | :: | . | \z)
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.Singleline | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Token();
}
