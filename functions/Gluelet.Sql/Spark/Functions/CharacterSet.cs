using System.Collections;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Gluelet.Sql.Spark.Functions;

/// <summary>
/// A class of characters in a pattern of Java's. What is not supported is a <see cref="FormatException"/>.
/// </summary>
internal sealed partial class CharacterSet
{
    /// <summary>The last place stands for all that lie past U+FFFF, which .NET has as pairs of surrogates.</summary>
    private const int Beyond = char.MaxValue + 1;

    private static readonly Dictionary<string, string> s_named = new()
    {
        [@"\d"] = "0-9",
        [@"\w"] = "a-zA-Z0-9_",
        [@"\s"] = @" \t-\r",
        [@"\D"] = @"^\d",
        [@"\W"] = @"^\w",
        [@"\S"] = @"^\s",
        [@"\p{Alpha}"] = "a-zA-Z",
        [@"\p{Digit}"] = "0-9",
        [@"\p{Alnum}"] = "a-zA-Z0-9",
        [@"\p{Punct}"] = @"!-/:-@\[-`{-~",
        [@"\p{Space}"] = @"\s",
    };

    private readonly BitArray _has = new(Beyond + 1);

    /// <param name="members">What stands between the brackets.</param>
    public CharacterSet(string members, bool ignoresCase = false)
    {
        bool isNegated = members.StartsWith('^');
        string[] parts = [.. Member().Matches(members[(isNegated ? 1 : 0)..]).Select(part => part.Value)];
        for (int at = 0; at < parts.Length; at++)
        {
            if (s_named.TryGetValue(parts[at], out string? named))
                _has.Or(new CharacterSet(named)._has);
            else
                Add(
                    CodeOf(parts[at]),
                    CodeOf(at + 2 < parts.Length && parts[at + 1] is "-" ? parts[at += 2] : parts[at])
                );
        }

        // Java folds the case of ASCII letters alone.
        for (char letter = 'a'; ignoresCase && letter <= 'z'; letter++)
            _has[letter] = _has[char.ToUpperInvariant(letter)] |= _has[letter];
        if (isNegated)
            _has.Not();
    }

    /// <summary>What matches one of its code points in .NET.</summary>
    public string ToPattern()
    {
        StringBuilder ranges = new();
        for (int code = 0; code < Beyond; code++)
        {
            if (Has(code) && !Has(code - 1))
                ranges.Append($@"\u{code:X4}-");
            if (Has(code) && !Has(code + 1))
                ranges.Append($@"\u{code:X4}");
        }

        string single = ranges.Length > 0 ? $"[{ranges}]" : "(?!)";
        return _has[Beyond] ? $@"(?:{single}|[\uD800-\uDBFF][\uDC00-\uDFFF])" : single;

        bool Has(int code) => code is >= 0 and < Beyond && _has[code] && !char.IsSurrogate((char)code);
    }

    private static int CodeOf(string part) =>
        part switch
        {
            [char plain and not '['] => plain,
            ['\\', 'u' or 'x', _, ..] => int.Parse(part[2..], NumberStyles.HexNumber),
            ['\\', 't' or 'n' or 'r' or 'f' or 'a' or 'e'] => Regex.Unescape(part)[0],
            ['\\', char sign] when !char.IsAsciiLetterOrDigit(sign) => sign,
            _ => throw JavaRegex.Unsupported(part),
        };

    private void Add(int first, int last)
    {
        // Java joins two such escapes to one character.
        if (last < first || char.IsSurrogate((char)first) || char.IsSurrogate((char)last))
            throw JavaRegex.Unsupported($@"the range \u{first:X4}-\u{last:X4}");
        for (int code = first; code <= last; code++)
            _has[code] = true;
    }

    [GeneratedRegex(@"\\(u[0-9a-fA-F]{4}|x[0-9a-fA-F]{2}|p\{\w*\}|.)|&&|.", RegexOptions.Singleline)]
    private static partial Regex Member();
}
