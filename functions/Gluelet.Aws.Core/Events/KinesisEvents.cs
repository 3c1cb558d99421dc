using System.Globalization;
using System.Numerics;
using System.Text.Json;
using System.Text.Json.Nodes;
using Gluelet.Sources.Kinesis;

namespace Gluelet.Aws.Events;

internal static class KinesisEvents
{
    public const string Shape =
        """a Kinesis batch: {"Records": [{"eventSourceARN": ..., "eventID": "SHARD:NUMBER","""
        + """ "kinesis": {"sequenceNumber": ..., "data": ...}}]}""";

    /// <summary>Of a batch that it gave up, Lambda stores a record on S3, with the event as its <c>payload</c>.</summary>
    public static JsonObject Unwrap(JsonObject received)
    {
        try
        {
            return received.TextAt("payload") is string payload
                ? JsonText.ParseObject(payload)
                : received["payload"] as JsonObject ?? received;
        }
        catch (JsonException)
        {
            throw Unknown();
        }
    }

    /// <summary>
    /// Lambda sends one shard's records at a time, but an event that somebody put together may hold several.
    /// </summary>
    public static List<ShardBatch> Parse(JsonObject received) =>
        [
            .. (received["Records"] as JsonArray ?? throw Unknown())
                .Select(ParseRecord)
                .GroupBy(each => (each.Stream, each.Shard), each => each.Record)
                .Select(shard => new ShardBatch(
                    shard.Key.Stream,
                    shard.Key.Shard,
                    [.. shard.DistinctBy(record => record.Sequence).OrderBy(record => record.Sequence)]
                )),
        ];

    /// <summary>A record's number as the event spells it, which is how Lambda wants it back.</summary>
    public static string IdentifierOf(StreamRecord record, JsonObject received) =>
        received
            .ItemsAt("Records")
            .First(item => SequenceOf(item) == record.Sequence)
            .TextAt("kinesis", "sequenceNumber")!;

    private static (string Stream, string Shard, StreamRecord Record) ParseRecord(JsonNode? item)
    {
        if (
            item.TextAt("kinesis", "data") is not string data
            || item.TextAt("eventSourceARN") is not string arn
            || item.TextAt("eventID")?.Split(':') is not [string shard, _]
        )
            throw Unknown();
        byte[] bytes = new byte[data.Length];
        StreamRecord record = new(
            SequenceOf(item),
            Convert.TryFromBase64String(data, bytes, out int length)
                ? bytes[..length]
                : System.Text.Encoding.UTF8.GetBytes($"not base64:{data}")
        );
        return (KinesisStream.FromArn(arn)?.Arn ?? arn, shard, record);
    }

    private static BigInteger SequenceOf(JsonNode? item) =>
        BigInteger.TryParse(
            item.TextAt("kinesis", "sequenceNumber"),
            NumberStyles.None,
            CultureInfo.InvariantCulture,
            out BigInteger sequence
        )
            ? sequence
            : throw Unknown();

    private static InvalidJobException Unknown() => new($"the event is of an unknown kind. Expected {Shape}");
}
