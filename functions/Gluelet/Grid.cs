using System.Globalization;
using System.Text;

namespace Gluelet;

/// <summary>
/// Rows in the frame of Spark's <c>show</c>. It is the same in a pipe as on a terminal, which the table libraries do
/// not offer.
/// </summary>
internal static class Grid
{
    public static IEnumerable<string> Lines(string[] header, IReadOnlyList<string[]> rows, int maxWidth)
    {
        string[][] cells =
        [
            .. rows.Prepend(header)
                .Select(row => Array.ConvertAll(row, cell => Shorten(Printable.Escape(cell), maxWidth))),
        ];
        int[] widths = [.. header.Select((_, column) => cells.Max(row => Math.Max(3, WidthOf(row[column]))))];
        string rule = $"+{string.Join('+', widths.Select(width => new string('-', width)))}+";
        string Padded(string cell, int column) => new string(' ', widths[column] - WidthOf(cell)) + cell;
        string Line(string[] row) => $"|{string.Join('|', row.Select(Padded))}|";
        return [rule, Line(cells[0]), rule, .. cells.Skip(1).Select(Line), rule];
    }

    private static string Shorten(string text, int maxWidth)
    {
        if (WidthOf(text) <= maxWidth)
            return text;
        int width = "...".Length;
        return string.Concat(text.EnumerateRunes().TakeWhile(rune => (width += WidthOf(rune)) <= maxWidth)) + "...";
    }

    public static int WidthOf(string text) => text.EnumerateRunes().Sum(WidthOf);

    /// <summary>East Asian scripts and emoji take two cells, and combining marks none.</summary>
    private static int WidthOf(Rune rune) =>
        rune.Value switch
        {
            (>= 0x1100 and <= 0x115F)
            or (>= 0x2E80 and <= 0xA4CF)
            or (>= 0xAC00 and <= 0xD7A3)
            or (>= 0xF900 and <= 0xFAFF)
            or (>= 0xFF00 and <= 0xFF60)
            or (>= 0x1F300 and <= 0x1FAFF)
            or (>= 0x20000 and <= 0x3FFFD) => 2,
            _ => Rune.GetUnicodeCategory(rune) is UnicodeCategory.NonSpacingMark or UnicodeCategory.Format ? 0 : 1,
        };
}
