using System.IO.Compression;
using System.Net;
using System.Text;

namespace Gluelet.IntegrationTests.Support;

/// <summary>An object that was put in a bucket, and the events that AWS would send for it.</summary>
internal sealed record Drop(string Bucket, string Key, string ETag, long Size, string VersionId)
{
    private string EncodedKey => WebUtility.UrlEncode(Key).Replace("%2F", "/");

    public JsonNode Notification(string name = "ObjectCreated:Put") =>
        Events.Records(
            new JsonObject
            {
                ["eventSource"] = "aws:s3",
                ["eventName"] = name,
                ["eventTime"] = "2026-03-01T00:00:00.000Z",
                ["s3"] = new JsonObject
                {
                    ["bucket"] = new JsonObject { ["name"] = Bucket },
                    ["object"] = new JsonObject
                    {
                        ["key"] = EncodedKey,
                        ["size"] = Size,
                        ["eTag"] = ETag,
                        ["versionId"] = VersionId,
                    },
                },
            }
        );

    public JsonNode EventBridge(bool encoded, string type = "Object Created") =>
        new JsonObject
        {
            ["source"] = "aws.s3",
            ["detail-type"] = type,
            ["time"] = "2026-03-01T00:00:00Z",
            ["detail"] = new JsonObject
            {
                ["bucket"] = new JsonObject { ["name"] = Bucket },
                ["object"] = new JsonObject
                {
                    ["key"] = encoded ? EncodedKey : Key,
                    ["size"] = Size,
                    ["etag"] = ETag,
                    ["version-id"] = VersionId,
                },
            },
        };
}

internal static class Events
{
    public static JsonNode Test => JsonNode.Parse("""{"Service":"Amazon S3","Event":"s3:TestEvent","Bucket":"raw"}""");

    public static JsonNode Scheduled =>
        JsonNode.Parse("""{"source":"aws.events","detail-type":"Scheduled Event","detail":{}}""");

    public static JsonNode Records(params JsonNode[] records) =>
        new JsonObject { ["Records"] = new JsonArray(records) };

    /// <summary>The messages are named m0, m1 and so on.</summary>
    public static JsonNode Sqs(params JsonNode[] bodies) =>
        Records([
            .. bodies.Select(
                (body, i) =>
                    new JsonObject
                    {
                        ["eventSource"] = "aws:sqs",
                        ["messageId"] = $"m{i}",
                        ["body"] = body.ToString(),
                    }
            ),
        ]);

    public static JsonNode SnsEnvelope(JsonNode message) =>
        new JsonObject { ["Type"] = "Notification", ["Message"] = message.ToJsonString() };

    public static JsonNode Sns(JsonNode message) =>
        Records(new JsonObject { ["EventSource"] = "aws:sns", ["Sns"] = SnsEnvelope(message) });
}

internal static class Content
{
    /// <summary>JSON Lines with consecutive ids, over two days.</summary>
    public static byte[] Orders(int first, int count = 4) =>
        Lines(Enumerable.Range(first, count).Select(id => $$"""{"id":{{id}},"day":"2026-03-0{{id % 2 + 1}}"}"""));

    public static byte[] Lines(params IEnumerable<string> records) =>
        Encoding.UTF8.GetBytes(string.Concat(records.Select(record => record + "\n")));

    public static byte[] Gzip(byte[] plain)
    {
        MemoryStream packed = new();
        using (GZipStream gzip = new(packed, CompressionLevel.Fastest))
            gzip.Write(plain);
        return packed.ToArray();
    }

    public static byte[] Noise(int length)
    {
        var bytes = new byte[length];
        new Random(length).NextBytes(bytes);
        return bytes;
    }
}
