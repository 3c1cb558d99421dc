using System.Globalization;
using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using Gluelet.Storage;

namespace Gluelet.Aws.Events;

/// <summary>
/// Finds the new objects in an S3 notification, however it was delivered. It stands in for Amazon.Lambda.S3Events.
/// </summary>
internal static class S3Events
{
    public const string Shapes =
        "an S3 notification: direct (Records[].s3), "
        + "through SQS (Records[].body) or SNS (Records[].Sns.Message), or from EventBridge (source aws.s3)";

    /// <summary>The messages of an SQS batch, which succeed or fail one by one. Null for any other event.</summary>
    public static IReadOnlyList<(string Id, string Body)>? SqsMessages(JsonObject received)
    {
        JsonNode[] records = [.. received.ItemsAt("Records")];
        return records.Length > 0 && records.All(record => record.TextAt("eventSource") == "aws:sqs")
            ? [.. records.Select(record => (Required(record, "messageId"), record.TextAt("body") ?? ""))]
            : null;
    }

    /// <exception cref="InvalidJobException">The text is no S3 notification.</exception>
    public static IReadOnlyList<ObjectNotice> Parse(string message)
    {
        try
        {
            return Parse(JsonText.ParseObject(message));
        }
        catch (JsonException)
        {
            throw new InvalidJobException($"the message is not a JSON object. Expected {Shapes}");
        }
    }

    /// <summary>Test events, removals and folder markers give no notice.</summary>
    /// <exception cref="InvalidJobException">The event is no S3 notification.</exception>
    public static IReadOnlyList<ObjectNotice> Parse(JsonObject received)
    {
        if (received.TextAt("Event") == "s3:TestEvent")
            return [];
        if (received.TextAt("Type") == "Notification")
            return Parse(Required(received, "Message"));
        if (received.TextAt("source") == "aws.s3")
            return FromEventBridge(received);
        return received["Records"] is JsonArray records ? [.. records.SelectMany(FromRecord)] : throw Unknown();
    }

    private static IReadOnlyList<ObjectNotice> FromRecord(JsonNode? record)
    {
        if (record.At("Sns") is not null)
            return Parse(Required(record, "Sns", "Message"));
        if (record.At("s3") is null)
            throw Unknown();
        if (
            record.TextAt("eventName") is string name
            && !name.Contains("ObjectCreated")
            && !name.EndsWith("ObjectRestore:Completed", StringComparison.Ordinal)
        )
            return [];
        JsonNode? item = record.At("s3", "object");
        string[] keys = [WebUtility.UrlDecode(Required(record, "s3", "object", "key"))];
        return Notice(
            Required(record, "s3", "bucket", "name"),
            keys,
            item.TextAt("eTag"),
            item.NumberAt("size"),
            item.TextAt("versionId"),
            record.TextAt("eventTime")
        );
    }

    private static IReadOnlyList<ObjectNotice> FromEventBridge(JsonObject received)
    {
        // A CloudTrail event has the same source. Passing over it in silence would hide a wrong rule.
        string key = Required(received, "detail", "object", "key");
        if (Required(received, "detail-type") is not ("Object Created" or "Object Restore Completed"))
            return [];

        // AWS does not say whether these keys are encoded, and its own tools disagree.
        JsonNode? item = received.At("detail", "object");
        string[] keys = [WebUtility.UrlDecode(key), key];
        return Notice(
            Required(received, "detail", "bucket", "name"),
            keys,
            item.TextAt("etag"),
            item.NumberAt("size"),
            item.TextAt("version-id"),
            received.TextAt("time")
        );
    }

    /// <summary>None for a folder marker.</summary>
    public static IReadOnlyList<ObjectNotice> Notice(
        string bucket,
        string[] keys,
        string? etag,
        long? size,
        string? versionId,
        string? time
    ) =>
        keys[0].EndsWith('/')
            ? []
            :
            [
                new(
                    [.. keys.Distinct().Select(key => $"{StorePath.S3Scheme}{bucket}/{key}")],
                    etag?.Trim('"') is { Length: > 0 } bare ? bare : null,
                    size >= 0 ? size : null,
                    versionId is "" or "null" ? null : versionId,
                    DateTimeOffset.TryParse(
                        time,
                        CultureInfo.InvariantCulture,
                        DateTimeStyles.AssumeUniversal,
                        out DateTimeOffset sent
                    )
                        ? sent
                        : DateTimeOffset.UtcNow
                ),
            ];

    private static string Required(JsonNode? node, params string[] path) =>
        node.TextAt(path) is { Length: > 0 } text
            ? text
            : throw new InvalidJobException($"the event has no {string.Join('.', path)}. Expected {Shapes}");

    private static InvalidJobException Unknown() => new($"the event is of an unknown kind. Expected {Shapes}");
}
