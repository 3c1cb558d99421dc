using System.Text;
using System.Text.RegularExpressions;
using Gluelet.Types;

namespace Gluelet.Formats.Csv.Reading;

/// <summary>
/// Spots spellings in an object's first records that are kept as text, because reading them otherwise would be a guess.
/// </summary>
internal static partial class CsvAdvice
{
    public static IEnumerable<(string Kind, string Text)> For(CsvChunk sample, CsvReadOptions options)
    {
        string[][] records = [.. sample.Records.Select(sample.TextsOf)];
        if (records is [[_, _, ..] first, ..] && first.Skip(1).All(cell => cell.StartsWith(' ')))
            yield return (
                "spaces after their separators",
                "a space follows each separator, and is kept in the cell. "
                    + "Set the option ignoreLeadingWhiteSpace to drop it"
            );
        if (!options.InfersSchema || options.Records is not { Schema: null, Hints: [] })
            yield break;

        foreach ((CsvRecord record, string[] cells) in sample.Records.Zip(records).Skip(options.HasHeader ? 1 : 0))
        {
            if (
                Array.Find(cells, cell =>
                    LocalSpelling().IsMatch(cell)
                    && options.Values.TypeOf(Encoding.UTF8.GetBytes(cell)) == DataType.String
                )
                is not string local
            )
                continue;
            yield return (
                "numbers or dates in a local spelling",
                $"line {record.Line}: '{Printable.Excerpt(local)}' is read as text, "
                    + "because its meaning depends on the country. "
                    + (
                        local.Contains(',')
                            ? "Convert such numbers in an sql transform"
                            : "Set the option dateFormat, such as dd/MM/yyyy"
                    )
            );
            yield break;
        }
    }

    [GeneratedRegex(
        @"^(-?[0-9][0-9.\s]*,[0-9][0-9,.]*|[0-9]{1,2}[./][0-9]{1,2}[./][0-9]{4}|[0-9]{4}/[0-9]{1,2}/[0-9]{1,2})$"
    )]
    private static partial Regex LocalSpelling();
}
