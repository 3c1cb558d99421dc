using System.Globalization;
using System.Text;

namespace Gluelet;

/// <summary>Makes text from the data safe to show in a terminal or a log.</summary>
internal static class Printable
{
    /// <summary>As in "json, csv or text".</summary>
    public static string Alternatives(IEnumerable<string> words) =>
        words.ToArray() is [_, .., string last] all
            ? $"{string.Join(", ", all[..^1])} or {last}"
            : string.Concat(words);

    private const int ExcerptLength = 60;

    /// <summary>Spells out control and direction characters, which a terminal would act on.</summary>
    public static string Escape(string text)
    {
        if (!text.Any(IsUnsafe))
            return text;
        StringBuilder safe = new();
        foreach (char c in text)
            safe.Append(
                c switch
                {
                    '\n' => "\\n",
                    '\r' => "\\r",
                    '\t' => "\\t",
                    _ when IsUnsafe(c) => $"\\u{(int)c:x4}",
                    _ => c.ToString(),
                }
            );
        return safe.ToString();
    }

    public static string Excerpt(string text) =>
        Escape(
            text.Length <= ExcerptLength
                ? text
                : text[..(char.IsHighSurrogate(text[ExcerptLength - 1]) ? ExcerptLength - 1 : ExcerptLength)] + "..."
        );

    public static string Excerpt(ReadOnlySpan<byte> utf8) =>
        Excerpt(Encoding.UTF8.GetString(utf8[..Math.Min(utf8.Length, 4 * ExcerptLength + 4)]));

    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    public static string Bytes(long bytes) =>
        bytes switch
        {
            < 1000 => $"{bytes} B",
            < 1000_000 => $"{bytes / 1e3:0.#} kB",
            < 1000_000_000 => $"{bytes / 1e6:0.#} MB",
            _ => $"{bytes / 1e9:0.##} GB",
        };

    private static bool IsUnsafe(char c) =>
        char.IsControl(c)
        || c is (>= '\u202A' and <= '\u202E') or (>= '\u2066' and <= '\u2069')
        || char.GetUnicodeCategory(c) is UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator;
}
