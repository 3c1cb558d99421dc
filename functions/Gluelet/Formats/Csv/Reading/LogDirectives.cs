using System.Text;

namespace Gluelet.Formats.Csv.Reading;

/// <summary>The <c>#</c> lines above a log in the W3C's extended format, as CloudFront and IIS write it.</summary>
/// <param name="Fields">The names in the line <c>#Fields:</c>.</param>
/// <param name="Separator">That of the first record. Null if it is neither a tab nor a space.</param>
internal sealed record LogDirectives(IReadOnlyList<string> Lines, string[] Fields, byte[]? Separator)
{
    private const string FieldsMark = "#Fields:";
    private const int MaxBytes = 1 << 16;

    /// <summary>Null if the text does not start with such lines.</summary>
    public static LogDirectives? Find(ReadOnlySpan<byte> text)
    {
        if (text is not [(byte)'#', ..])
            return null;
        string[] head = Encoding
            .UTF8.GetString(text[..Math.Min(text.Length, MaxBytes)])
            .ReplaceLineEndings("\n")
            .Split('\n');
        string[] lines = [.. head.TakeWhile(line => line.StartsWith('#'))];
        if (lines.LastOrDefault(IsFields) is not string named)
            return null;

        string[] fields = FieldsOf(named);
        string first = head.Skip(lines.Length).FirstOrDefault(line => line.Length > 0) ?? "";
        byte[]? separator =
            first.Contains('\t') ? [(byte)'\t']
            : fields.Length > 1 && !named.Contains(',') && first.Count(' ') >= fields.Length - 1 ? [(byte)' ']
            : null;
        return new(lines, fields, separator);
    }

    /// <summary>Whether a record is a directive again, as after a server's restart or when logs are joined.</summary>
    /// <exception cref="BadDataException">It names other fields.</exception>
    public bool IsRepeatedBy(ReadOnlySpan<byte> record, long line)
    {
        if (record is not [(byte)'#', ..])
            return false;
        string text = Encoding.UTF8.GetString(record);
        if (IsFields(text) && !FieldsOf(text).SequenceEqual(Fields))
            throw new BadDataException(
                $"line {line}: {FieldsMark} names other fields than before. Cut the file in two there"
            );
        return text.IndexOf(':') is > 0 and int colon
            && Lines.Any(directive => directive.StartsWith(text[..(colon + 1)], StringComparison.Ordinal));
    }

    private static bool IsFields(string line) => line.StartsWith(FieldsMark, StringComparison.OrdinalIgnoreCase);

    private static string[] FieldsOf(string line) =>
        line[FieldsMark.Length..].Split([' ', '\t', ','], StringSplitOptions.RemoveEmptyEntries);
}
