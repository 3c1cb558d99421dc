using System.Text.Json;

namespace Gluelet.Jobs.Drafting;

/// <summary>Tells a document that only wraps records from a record, by the start of its text.</summary>
internal static class WrapperFinder
{
    private static readonly string[] s_usualNames =
    [
        "records",
        "data",
        "results",
        "features",
        "rows",
        "value",
        "logEvents",
        "events",
    ];

    /// <summary>
    /// The path of the array of objects that makes up most of the first value, if that value is a wrapper.
    /// </summary>
    public static string? JsonPathOf(ReadOnlySpan<byte> head)
    {
        Utf8JsonReader reader = new(head, isFinalBlock: false, new(new JsonReaderOptions { MaxDepth = 1024 }));
        List<Candidate> candidates = [];
        try
        {
            if (!reader.Read() || reader.TokenType != JsonTokenType.StartObject)
                return null;
            Search(ref reader, [], candidates);
        }
        catch (Exception broken) when (broken is JsonException or InvalidOperationException)
        {
            return null;
        }
        bool isAlone = reader.CurrentDepth > 0 || head[(int)reader.BytesConsumed..].Trim(" \t\r\n"u8).IsEmpty;
        // In a file of many values, an array is more often a record's own list, so there its name must also speak for
        // it.
        return
            candidates.MaxBy(candidate => candidate.Bytes) is Candidate largest
            && 2 * largest.Bytes > reader.BytesConsumed
            && (
                s_usualNames.Contains(largest.Path[^1], StringComparer.OrdinalIgnoreCase)
                || (isAlone && largest.Objects > 1)
            )
            ? $"${string.Concat(largest.Path.Select(Step))}[*]"
            : null;
    }

    public static string Step(string name) =>
        name.Length > 0 && name.All(c => char.IsAsciiLetterOrDigit(c) || c == '_')
            ? $".{name}"
            : $"['{name.Replace(@"\", @"\\").Replace("'", @"\'")}']";

    private static void Search(ref Utf8JsonReader reader, string[] path, List<Candidate> candidates)
    {
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            string[] inner = [.. path, reader.GetString()!];
            if (!reader.Read())
                return;
            if (reader.TokenType == JsonTokenType.StartObject)
                Search(ref reader, inner, candidates);
            else if (
                reader.TokenType == JsonTokenType.StartArray
                && Measure(ref reader, inner) is { Objects: > 0 } array
            )
                candidates.Add(array);
        }
    }

    private static Candidate Measure(ref Utf8JsonReader reader, string[] path)
    {
        (long start, int depth, int objects) = (reader.TokenStartIndex, reader.CurrentDepth, 0);
        while (reader.Read() && reader.CurrentDepth > depth)
        {
            if (reader.TokenType == JsonTokenType.StartObject && reader.CurrentDepth == depth + 1)
                objects++;
        }
        return new(path, reader.BytesConsumed - start, objects);
    }

    private sealed record Candidate(string[] Path, long Bytes, int Objects);
}
