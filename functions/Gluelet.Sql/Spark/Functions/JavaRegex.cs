using System.Text.RegularExpressions;

namespace Gluelet.Sql.Spark.Functions;

/// <summary>
/// Respells a pattern of Java's for .NET, whose engine matches in the same order. DuckDB's RE2 has no lookarounds, and
/// differs on <c>$</c> and on empty matches. What cannot be respelt is a <see cref="FormatException"/>.
/// </summary>
internal sealed partial class JavaRegex
{
    private const string LineEnds = @"\n\r\u0085\u2028\u2029";

    /// <summary>Java matches code points, and .NET halves of them.</summary>
    private const string Halves = @"\uD800-\uDFFF";
    private const string Pair = @"[\uD800-\uDBFF][\uDC00-\uDFFF]";
    private const string End = $@"(?:\z|(?=\r\n\z)|(?=[{LineEnds}]\z)(?!(?<=\r)\n))";

    private static readonly TimeSpan s_patience = TimeSpan.FromSeconds(10);

    private static readonly Dictionary<string, string> s_classes = new()
    {
        [@"\d"] = "0-9",
        [@"\w"] = "a-zA-Z0-9_",
        [@"\s"] = @" \t-\r",
        [@"\D"] = @"\0-/:-\uD7FF\uE000-\uFFFF",
        [@"\W"] = @"\0-/:-@\[-^`{-\uD7FF\uE000-\uFFFF",
        [@"\S"] = @"\0-\b\x0E-\x1F!-\uD7FF\uE000-\uFFFF",
        [@"\p{Alpha}"] = "a-zA-Z",
        [@"\p{Digit}"] = "0-9",
        [@"\p{Alnum}"] = "a-zA-Z0-9",
        [@"\p{Punct}"] = @"!-/:-@\[-`{-~",
        [@"\p{Space}"] = @" \t-\r",
    };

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

    private static FormatException Unsupported(string part) =>
        new($"{Printable.Excerpt(part)} is not supported in a pattern");

    private string Respell(Match part) =>
        part.Value switch
        {
            "." => Set(_dotMatchesAll ? "" : LineEnds, isNegated: true, hasPairs: true),
            "$" or @"\Z" => End,
            @"\b" or @"\B" or @"\A" or @"\z" or "(?:" or "(?=" or "(?!" or "(?<=" or "(?<!" or "(?>" => part.Value,
            ['\\', >= '1' and <= '9'] when !_ignoresCase => part.Value,
            ['\\', 'Q', ..] => string.Concat(
                part.Groups["quoted"].Value.Select(c => Class($@"\u{(int)c:X4}", isNegated: false))
            ),
            ['[', '^', .., ']'] => Class(part.Value[2..^1], isNegated: true),
            ['[', _, .., ']'] => Class(part.Value[1..^1], isNegated: false),
            ['\\', _, ..] => Class(part.Value, isNegated: false),
            [char letter] when char.IsAsciiLetter(letter) => _ignoresCase
                ? Class(part.Value, isNegated: false)
                : part.Value,
            _ => throw Unsupported(part.Value),
        };

    private string Class(string members, bool isNegated)
    {
        string respelt = Member()
            .Replace(members, member => s_classes.GetValueOrDefault(member.Value)
                ?? (
                    member.Groups["plain"].Success ? member.Value
                    : member.Value is ['\\', char sign] && !char.IsAsciiLetterOrDigit(sign) ? $@"\u{(int)sign:X4}"
                    : throw Unsupported(member.Value)
                ));

        // Java folds the case of ASCII letters alone.
        Regex has = new($"[{respelt}]");
        IEnumerable<char> twins = Enumerable
            .Range('A', 'z' - 'A' + 1)
            .Select(code => (char)code)
            .Where(c => _ignoresCase && char.IsAsciiLetter(c) && has.IsMatch($"{(char)(c ^ ' ')}"));
        bool hasPairs = Member().Matches(members).Any(member => member.Value is @"\D" or @"\W" or @"\S");
        return Set(respelt + string.Concat(twins.Select(twin => $"{twin}-{twin}")), isNegated, hasPairs != isNegated);
    }

    private static string Set(string members, bool isNegated, bool hasPairs)
    {
        string single = isNegated ? $"[^{Halves}{members}]" : $"[{members}]";
        return hasPairs ? $"(?:{single}|{Pair})" : single;
    }

    [GeneratedRegex(@"^\(\?[is]+\)")]
    private static partial Regex Flags();

    /// <summary>Whatever may mean something else in .NET.</summary>
    [GeneratedRegex(
        @"\\Q(?<quoted>.*?)(\\E|\z) | \[(\\.|[^\\\]])*\] | \\(p\{\w*\}|u\w{4}|x\w{2}|.) | \(\?<?.? | [*+?}]\+ | [.$a-zA-Z]",
        RegexOptions.IgnorePatternWhitespace | RegexOptions.Singleline | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Part();

    [GeneratedRegex(
        @"(?<plain>\\([tnrfae]|u[0-9a-fA-F]{4}|x[0-9a-fA-F]{2}))|\\p\{\w*\}|\\.|\[|&&",
        RegexOptions.Singleline
    )]
    private static partial Regex Member();

    [GeneratedRegex(@"\\.?|\$[0-9]*", RegexOptions.Singleline)]
    private static partial Regex Reference();
}
