using System.Text;

namespace Gluelet.Formats.Csv.Reading;

/// <summary>Spreadsheets save "CSV" with commas, semicolons or tabs, by their language and format.</summary>
internal static class SeparatorGuess
{
    private static readonly byte[][] s_usual =
    [
        [(byte)','],
        [(byte)';'],
        [(byte)'\t'],
        [(byte)'|'],
    ];

    /// <summary>The separator in Excel's first line, <c>sep=;</c>.</summary>
    public static byte? Announced(ReadOnlySpan<byte> text)
    {
        bool isQuoted = text is [(byte)'"', _, _, _, _, _, (byte)'"', ..];
        return
            text.Length >= 5
            && Ascii.EqualsIgnoreCase(text.Slice(isQuoted ? 1 : 0, 4), "sep="u8)
            && text[(isQuoted ? 7 : 5)..] is [] or [(byte)'\r' or (byte)'\n', ..]
            && text[isQuoted ? 5 : 4] is < 128 and not ((byte)'\r' or (byte)'\n' or (byte)'"') and byte separator
            ? separator
            : null;
    }

    /// <summary>
    /// The separator to read with. Another than the expected one is taken only if it alone gives the first records one
    /// shape.
    /// </summary>
    public static (byte[] Separator, string? Warning) Check(
        byte[] expected,
        CsvReadOptions options,
        Func<byte[], CsvChunk> sample
    )
    {
        int[] widths = WidthsWith(expected);
        if (
            widths is []
            || (
                widths[0] > 1
                && (options.HasHeader ? widths.Count(width => width == widths[0]) * 2 > widths.Length : IsEven(widths))
            )
        )
            return (expected, null);
        foreach (byte[] other in s_usual.Where(other => !other.SequenceEqual(expected)))
        {
            int[] others = WidthsWith(other);
            if (
                !IsEven(others)
                && !(
                    options.HasHeader
                    && widths[0] == 1
                    && others is [> 1, ..]
                    && others.Count(width => width == others[0]) * 2 > others.Length
                )
            )
                continue;
            string finding = $"its cells seem to be separated by {Show(other)}, not {Show(expected)}";
            if (options.Syntax.Separator is null)
                return (other, $"{finding}, so it is read that way. Set the option sep to say which it is");
            return options.HasHeader && widths[0] == 1
                ? throw new BadDataException($"{finding}. Set the option sep to {Show(other)}, or leave it out")
                : (expected, $"{finding}. Check the option sep");
        }
        return (expected, null);

        int[] WidthsWith(byte[] separator) => [.. sample(separator).Records.Select(record => record.CellCount)];
    }

    private static bool IsEven(int[] widths) =>
        widths is [> 1 and int first, ..] && widths.All(width => width == first);

    private static string Show(byte[] separator) => $"'{Printable.Excerpt(separator)}'";
}
