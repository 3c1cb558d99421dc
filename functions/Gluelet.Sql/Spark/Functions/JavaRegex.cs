using System.Text.RegularExpressions;

namespace Gluelet.Sql.Spark.Functions;

/// <summary>
/// Respells a pattern of Java's for .NET, whose engine matches in the same order. DuckDB's RE2 has no lookarounds, and
/// differs on <c>$</c> and on empty matches. What cannot be respelt is a <see cref="FormatException"/>.
/// </summary>
internal sealed partial class JavaRegex
{
    private const string LineEnds = @"\n\r\u0085\u2028\u2029";

    private const string End = $@"(?:\z|(?=\r\n\z)|(?=[{LineEnds}]\z)(?!(?<=\r)\n))";

    private static readonly TimeSpan s_patience = TimeSpan.FromSeconds(10);

    private readonly bool _ignoresCase;
    private readonly bool _dotMatchesAll;

    private JavaRegex(string flags) => (_ignoresCase, _dotMatchesAll) = (flags.Contains('i'), flags.Contains('s'));

    public static Regex Parse(string pattern)
    {
        Match flags = Flags().Match(pattern);
        if (pattern.Any(char.IsSurrogate))
            throw new FormatException("a character past U+FFFF is not supported in a pattern");
        string respelt = Part().Replace(pattern[flags.Length..], new JavaRegex(flags.Value).Respell);
        try
        {
            // No match may start between the two halves of a character.
            return new($@"(?<![\uD800-\uDBFF])(?:{respelt})", RegexOptions.CultureInvariant, s_patience);
        }
        catch (RegexParseException wrong)
        {
            throw new FormatException($"it is no regular expression, or not supported ({wrong.Error})");
        }
    }

    /// <summary>Java has <c>$1</c> for a group, and a backslash before any character that stands for itself.</summary>
    public static string Replacement(string text, Regex regex) =>
        Reference()
            .Replace(text, part => part.Value is ['\\', char literal] ? (literal is '$' ? "$$" : $"{literal}")
                : part.Value is ['$', _, ..] && GroupOf(part.Value[1..], regex) is string digits
                    ? $"${{{digits}}}{part.Value[(1 + digits.Length)..]}"
                : throw new FormatException($"{part.Value} names no group. Write \\\\$ for a dollar sign"));

    /// <summary>As many digits as still name a group.</summary>
    private static string? GroupOf(string digits, Regex regex) =>
        Enumerable
            .Range(1, Math.Min(digits.Length, 3))
            .Select(length => digits[..length])
            .TakeWhile(number => int.Parse(number) < regex.GetGroupNumbers().Length)
            .LastOrDefault();

    public static FormatException Unsupported(string part) =>
        new($"{Printable.Excerpt(part)} is not supported in a pattern");

    private string Respell(Match part) =>
        part.Value switch
        {
            "." => Class(_dotMatchesAll ? "^" : $"^{LineEnds}"),
            "$" or @"\Z" => End,
            @"\b" or @"\B" or @"\A" or @"\z" or "(?:" or "(?=" or "(?!" or "(?<=" or "(?<!" or "(?>" => part.Value,
            ['\\', >= '1' and <= '9'] when !_ignoresCase => part.Value,
            ['\\', 'Q', ..] => string.Concat(part.Groups["quoted"].Value.Select(c => Class($@"\u{(int)c:X4}"))),
            ['[', _, .., ']'] and not "[^]" => Class(part.Value[1..^1]),
            ['\\', _, ..] => Class(part.Value),
            [char letter] when char.IsAsciiLetter(letter) => _ignoresCase ? Class(part.Value) : part.Value,
            _ => throw Unsupported(part.Value),
        };

    private string Class(string members) => new CharacterSet(members, _ignoresCase).ToPattern();

    [GeneratedRegex(@"^\(\?[is]+\)")]
    private static partial Regex Flags();

    /// <summary>Whatever may mean something else in .NET.</summary>
    [GeneratedRegex(
        @"\\Q(?<quoted>.*?)(\\E|\z) | \[(\\.|[^\\\]])*\] | \\(p\{\w*\}|u\w{4}|x\w{2}|.) | \(\?<?.? | [*+?}]\+ | [.$a-zA-Z]",
        RegexOptions.IgnorePatternWhitespace | RegexOptions.Singleline | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Part();

    [GeneratedRegex(@"\\.?|\$[0-9]*", RegexOptions.Singleline)]
    private static partial Regex Reference();
}
