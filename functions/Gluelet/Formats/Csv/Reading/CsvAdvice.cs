using System.Text;
using System.Text.RegularExpressions;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Formats.Csv.Reading;

/// <param name="Kind">Completes "2 more objects had".</param>
/// <param name="Text">Names the cause, and the option that cures it.</param>
internal sealed record Advice(string Kind, string Text);

/// <summary>Spots what a file may mean otherwise than it is read. Reading it that way would be a guess.</summary>
internal static partial class CsvAdvice
{
    private const int MinSpaces = 3;
    private const int SampledCells = 1000;

    /// <param name="sample">An object's first records.</param>
    public static IEnumerable<Advice> OnHead(CsvChunk sample, CsvReadOptions options)
    {
        string[][] records = [.. sample.Records.Select(sample.TextsOf)];
        if (records is [[_, _, ..] first, ..] && first.Skip(1).All(cell => cell.StartsWith(' ')))
            yield return new(
                "spaces after their separators",
                "a space follows each separator, and is kept in the cell. "
                    + "Set the option ignoreLeadingWhiteSpace to drop it"
            );
        if (options.Syntax.Separator is null && SeemsSeparatedBySpaces(records))
            yield return new(
                "cells between spaces",
                "it is read as one column, but its lines all have the same number of spaces. "
                    + "If those separate the cells, set the option sep to \" \""
            );
        if (
            options is { InfersSchema: true, Records: { Schema: null, Hints: [] } }
            && OnLocalSpelling(sample, options) is Advice local
        )
            yield return local;
    }

    /// <summary>Adds the first doubt of each kind about a chunk's records.</summary>
    public static void OnRecords(CsvChunk chunk, byte[] separator, CsvReadOptions options)
    {
        CsvSyntax syntax = options.Syntax;
        bool mayHaveQuotes = syntax.Quote is byte quote && chunk.Text.Written.Contains(quote);
        if (
            mayHaveQuotes
            && !syntax.ExpectsLineBreaks
            && First(record => SwallowsRecords(chunk, record, separator)) is long stray
        )
            chunk.Advice.Add(
                new(
                    "quoted cells that look like records",
                    $"line {stray}: a quoted cell spans lines that look like records of their own. If its quotes are "
                        + "plain text, set the option quote to \"\". If it does span lines, set multiLine to true"
                )
            );
        bool mayHavePairs =
            mayHaveQuotes
            && syntax is { TriesBackslash: true, IsFromSpark: false }
            && chunk.Text.Written.IndexOf(@"\\"u8) >= 0;
        if (
            mayHavePairs
            && First(record => chunk.HasOnlyPairedBackslashes(chunk.Text.Written, record.FirstCell, record.CellCount))
                is long paired
        )
            chunk.Advice.Add(
                new(
                    "pairs of backslashes",
                    $"line {paired}: \\\\ in quotes is kept as two backslashes. Spark writes one that way: for such "
                        + "a file set the option escape to a backslash, and otherwise to the quote"
                )
            );
        if (options.SkipsEmptyRows is null && First(chunk.IsEmptyRow) is long empty)
            chunk.Advice.Add(
                new(
                    "rows of empty cells",
                    $"line {empty}: all its cells are empty, so it is a row of nulls. "
                        + "Set the option skipEmptyRows to true to leave such rows out, or to false to keep them"
                )
            );

        long? First(Predicate<CsvRecord> matches) =>
            chunk.Records.FindIndex(matches) is >= 0 and int at ? chunk.Records[at].Line : null;
    }

    /// <summary>For a column that this chunk makes text. Null unless most of its cells are numbers.</summary>
    /// <param name="cells">Its cells that hold a value, with their lines.</param>
    /// <param name="wasNumber">Whether all its earlier cells were numbers.</param>
    public static Advice? OnTextAmongNumbers(
        string column,
        IEnumerable<(long Line, byte[] Text)> cells,
        bool wasNumber,
        TextValues values
    )
    {
        int numbers = 0;
        List<(long Line, byte[] Text)> words = [];
        foreach (
            (long Line, byte[] Text) cell in cells.TakeWhile(_ =>
                words.Count == 0 || numbers + words.Count < SampledCells
            )
        )
        {
            if (values.TypeOf(cell.Text).IsNumber)
                numbers++;
            else
                words.Add(cell);
        }

        // Digits that are text by a rule, such as 007, leave no doubt.
        if (words is not [var (line, word), ..] || DecimalText.TryParse(word, out _))
            return null;
        if (numbers < 2 * words.Count && !(wasNumber && words.Count < SampledCells / 2))
            return null;
        return new(
            "text among numbers",
            $"line {line}: '{Printable.Excerpt(word)}' makes the column {Printable.Excerpt(column)} text, although "
                + "most of its cells are numbers. Give its type in schemaHints, and such cells are rescued. "
                + "For a mark of null set nullValue, and for a header's second line skipFirst"
        );
    }

    private static bool SeemsSeparatedBySpaces(string[][] records) =>
        records is [[string first], _, ..]
        && first.Count(' ') >= MinSpaces
        && records.All(record => record is [string only] && only.Count(' ') == first.Count(' '));

    /// <summary>Two stray quotes make one cell of the lines between them, each of which has a record's separators.</summary>
    private static bool SwallowsRecords(CsvChunk chunk, CsvRecord record, byte[] separator)
    {
        ReadOnlySpan<byte> text = chunk.BytesOf(record);
        int separators = chunk.Header.Required - 1;
        if (separators < 1 || !text.Contains((byte)'\n'))
            return false;
        foreach (Range range in text.Split((byte)'\n'))
        {
            ReadOnlySpan<byte> line = text[range];
            if (
                line.Count(separator) != separators
                || char.IsAsciiDigit((char)line[0]) != char.IsAsciiDigit((char)text[0])
            )
                return false;
        }
        return true;
    }

    private static Advice? OnLocalSpelling(CsvChunk sample, CsvReadOptions options)
    {
        foreach (CsvRecord record in sample.Records.Skip(options.HasHeader ? 1 : 0))
        {
            string? local = Array.Find(sample.TextsOf(record), cell =>
                LocalSpelling().IsMatch(cell) && options.Values.TypeOf(Encoding.UTF8.GetBytes(cell)) == DataType.String
            );
            if (local is null)
                continue;
            string cure =
                local.AsSpan().ContainsAny("$€£¥") ? "Take the sign off in an sql transform, and cast the rest"
                : local.Contains(',') ? "Set the option locale, such as de-DE or en-US"
                : "Set the option dateFormat, such as dd/MM/yyyy";
            return new(
                "numbers or dates in a local spelling",
                $"line {record.Line}: '{Printable.Excerpt(local)}' is read as text, "
                    + $"because its meaning depends on the country. {cure}"
            );
        }
        return null;
    }

    [GeneratedRegex(
        @"^(-?[0-9][0-9.\s]*,[0-9][0-9,.]*|-?[$€£¥] ?[0-9][0-9,.]*|-?[0-9][0-9,.]*\s?[$€£¥]"
            + "|[0-9]{1,2}[./][0-9]{1,2}[./][0-9]{4}|[0-9]{4}/[0-9]{1,2}/[0-9]{1,2})$"
    )]
    private static partial Regex LocalSpelling();
}
