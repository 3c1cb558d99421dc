using System.Text.Json;
using Gluelet.Catalogs;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Formats.Json;

/// <summary>Describes JSON files to the OpenX SerDe, which reads an object from each line.</summary>
internal static class JsonCrawl
{
    private const int HeadBytes = 1 << 16;

    public static CrawledFiles Describe(Crawl crawl, StorageFormat storage)
    {
        if (crawl.Heads(StartsWithRecordLine).FirstOrDefault(file => !file.Head).Source is Split other)
            crawl.WarnOfAthena(
                $"would misread {Printable.Escape(other.Path)}, which does not have one JSON object on each line"
            );

        // The SerDe puts every key in lower case unless it is told not to, also those of a map.
        StructType columns = crawl.Respelt;
        bool needsCase = Readability.Has(columns, type => type is MapType) || HasKeysAlike(columns);
        if (!needsCase)
            columns = (StructType)
                columns.Map(field: field => Crawl.IsRenamed(field) ? field : field with { Spelling = null });

        Dictionary<string, string> properties = new(storage.SerDeParameters)
        {
            ["case.insensitive"] = needsCase ? "false" : "true",
        };
        foreach (IGrouping<string, Field> namesakes in Crawl.FieldsIn(columns).GroupBy(field => field.Name))
        {
            string[] keys =
            [
                .. namesakes.Select(field => needsCase ? field.Key : field.Key.ToLowerInvariant()).Distinct(),
            ];
            if (keys is not [string key])
                crawl.WarnOfAthena(
                    $"can fill the fields named {namesakes.Key} from one key only, "
                        + $"and would read null for '{Printable.Excerpt(keys.First(key => key != namesakes.Key))}'"
                );
            else if (key != namesakes.Key)
                properties[$"mapping.{namesakes.Key}"] = key;
        }
        return new(storage with { SerDeParameters = properties }, columns);
    }

    private static bool HasKeysAlike(DataType? type) =>
        type is StructType row
            ? row.Fields.DistinctBy(field => field.Key, StringComparer.OrdinalIgnoreCase).Count() < row.Fields.Count
                || row.Fields.Any(field => HasKeysAlike(field.Type))
            : type is not null && HasKeysAlike(type.ElementType);

    private static bool StartsWithRecordLine(Stream text)
    {
        byte[] head = new byte[HeadBytes];
        int length = text.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        ReadOnlySpan<byte> line = head.AsSpan(0, length).TrimStart(" \t\r\n"u8);
        int end = line.IndexOfAny("\r\n"u8);
        if (line is not [(byte)'{', ..])
            return line.IsEmpty;

        Utf8JsonReader reader = new(end < 0 ? line : line[..end], end >= 0 || length < HeadBytes, state: default);
        try
        {
            while (reader.Read()) { }
            return true;
        }
        catch (JsonException)
        {
            return false;
        }
    }
}
