using System.Text.Json.Nodes;
using Gluelet.Storage;

namespace Gluelet.Aws.Events;

/// <summary>
/// Items of an S3 listing, as Step Functions batches them. They lack their bucket, so the state machine adds it.
/// </summary>
/// <param name="Job">Null for every job that covers an object.</param>
internal sealed record BackfillBatch(IReadOnlyList<StoredObject> Objects, string? Job)
{
    public const string Shape =
        """{"BatchInput": {"bucket": "NAME"}, "Items": [{"Key": ..., "Etag": ..., "Size": ...}]}""";

    public static BackfillBatch Parse(JsonObject received)
    {
        JsonNode? input = received["BatchInput"];
        if (
            received["Items"] is not JsonArray items
            || (input.TextAt("bucket") ?? input.TextAt("Bucket")) is not { Length: > 0 } bucket
        )
            throw new InvalidJobException($"the event is of an unknown kind. Expected {Shape}");
        return new(
            [.. items.Select(item => ParseItem(item, bucket))],
            input.TextAt("job") is { Length: > 0 } job ? job : null
        );
    }

    /// <summary>Unlike a notification's, the key is not encoded, and the ETag has quotes.</summary>
    private static StoredObject ParseItem(JsonNode? item, string bucket)
    {
        if (
            item.TextAt("Key") is not string key
            || (item.TextAt("Etag") ?? item.TextAt("ETag")) is not string etag
            || item.NumberAt("Size") is not long size
        )
            throw new InvalidJobException(
                $"an item lacks its Key, Etag or Size: {Printable.Excerpt(item?.ToText() ?? "null")}"
            );
        string? modified = item.At("LastModified")?.ToString();
        DateTimeOffset time =
            double.TryParse(modified, out double seconds) && seconds is >= 0 and < 1e11
                ? DateTimeOffset.UnixEpoch.AddSeconds(seconds)
            : DateTimeOffset.TryParse(modified, out DateTimeOffset parsed) ? parsed
            : DateTimeOffset.UtcNow;
        return new($"{StorePath.S3Scheme}{bucket}/{key}", etag.Trim('"'), size, time)
        {
            StorageClass = item.TextAt("StorageClass"),
        };
    }
}
