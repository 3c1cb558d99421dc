using System.Text;

namespace Gluelet.Time;

/// <summary>
/// A pattern of Java's DateTimeFormatter, as Spark takes it. Written by hand because .NET's and Noda Time's patterns
/// give other meanings to its letters and have no optional sections.
/// </summary>
internal sealed class JavaPattern
{
    private const string Letters = "GyuMLdDEaHkKhmsSVzOXxZ";

    private JavaPattern(IReadOnlyList<PatternPart> parts) => Parts = parts;

    public IReadOnlyList<PatternPart> Parts { get; }

    public static JavaPattern Parse(string pattern)
    {
        int position = 0;
        return new(ParseSection(pattern, ref position, depth: 0));
    }

    private static List<PatternPart> ParseSection(string pattern, ref int position, int depth)
    {
        List<PatternPart> parts = [];
        while (position < pattern.Length)
        {
            int start = position;
            char c = pattern[position++];
            if (c == ']')
                return depth > 0 ? parts : throw new FormatException("the pattern has a ] without a [");
            if (c == '[')
            {
                parts.Add(
                    new(
                        '[',
                        Optional: depth < 32
                            ? ParseSection(pattern, ref position, depth + 1)
                            : throw new FormatException("the pattern nests too deeply")
                    )
                );
            }
            else if (c == '\'')
            {
                parts.Add(Literal(Quoted(pattern, ref position)));
            }
            else if (char.IsAsciiLetter(c))
            {
                if (!Letters.Contains(c))
                    throw new FormatException(
                        $"'{c}' is not a pattern letter that Gluelet takes. Put literal text in single quotes"
                    );
                while (position < pattern.Length && pattern[position] == c)
                    position++;
                parts.Add(
                    position - start <= 9
                        ? new(c, position - start)
                        : throw new FormatException($"the pattern repeats '{c}' too often")
                );
            }
            else
            {
                while (position < pattern.Length && !char.IsAscii(pattern[position]))
                    position++;
                parts.Add(Literal(pattern[start..position]));
            }
        }

        return parts;
    }

    private static PatternPart Literal(string text) => new('\'', Literal: Encoding.UTF8.GetBytes(text));

    private static string Quoted(string pattern, ref int position)
    {
        StringBuilder text = new();
        while (position < pattern.Length)
        {
            char c = pattern[position++];
            if (c == '\'' && (text.Length == 0 || position == pattern.Length || pattern[position] != '\''))
                return text.Length == 0 ? "'" : text.ToString();
            text.Append(c == '\'' ? pattern[position++] : c);
        }

        throw new FormatException("the pattern has a quote that is never closed");
    }
}

/// <summary>A run of one letter, literal text, or an optional section.</summary>
internal sealed record PatternPart(
    char Letter,
    int Count = 0,
    byte[]? Literal = null,
    IReadOnlyList<PatternPart>? Optional = null
);
