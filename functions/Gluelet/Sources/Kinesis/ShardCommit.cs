using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Gluelet.Types;

namespace Gluelet.Sources.Kinesis;

/// <summary>
/// One commit in a shard's chain: the records that it added, and enough of its predecessors to search them quickly.
/// </summary>
/// <param name="Mark">The highest sequence number in this commit and all before it.</param>
/// <param name="Late">The last commit before this one that has a record below its predecessor's mark, or 0.</param>
/// <param name="Digests">
/// Sequence numbers are not consecutive, so a range alone could not tell a record that came out of order from a
/// duplicate.
/// </param>
internal sealed record ShardCommit(
    long Number,
    BigInteger First,
    BigInteger Last,
    BigInteger Mark,
    long Late,
    bool IsLate,
    byte[] Digests
)
{
    private const int DigestBytes = sizeof(long);

    /// <summary>What comes before the first commit.</summary>
    public static ShardCommit Start { get; } = new(0, -1, -1, -1, 0, false, []);

    public long LastLate => IsLate ? Number : Late;

    public static ShardCommit Read(long number, JsonNode json) =>
        new(
            number,
            SequenceAt(json, "first"),
            SequenceAt(json, "last"),
            SequenceAt(json, "mark"),
            json.NumberAt("previousLate") ?? 0,
            bool.Parse(SchemaText.Member(json, "late").ToString()),
            Convert.FromBase64String(SchemaText.Text(json, "records"))
        );

    public ShardCommit Next(IReadOnlyList<StreamRecord> records)
    {
        byte[] digests = new byte[records.Count * DigestBytes];
        for (int i = 0; i < records.Count; i++)
            BinaryPrimitives.WriteInt64BigEndian(digests.AsSpan(i * DigestBytes), DigestOf(records[i]));
        return new(
            Number + 1,
            records[0].Sequence,
            records[^1].Sequence,
            BigInteger.Max(Mark, records[^1].Sequence),
            LastLate,
            records[0].Sequence <= Mark,
            digests
        );
    }

    public List<StreamRecord> Lacking(IEnumerable<StreamRecord> records)
    {
        HashSet<long> held =
        [
            .. Digests.Chunk(DigestBytes).Select(digest => BinaryPrimitives.ReadInt64BigEndian(digest)),
        ];
        return
        [
            .. records.Where(record =>
                record.Sequence < First || record.Sequence > Last || !held.Contains(DigestOf(record))
            ),
        ];
    }

    public JsonObject ToJson() =>
        new()
        {
            ["number"] = Number,
            ["first"] = $"{First}",
            ["last"] = $"{Last}",
            ["mark"] = $"{Mark}",
            ["late"] = IsLate,
            ["previousLate"] = Late,
            ["records"] = Convert.ToBase64String(Digests),
        };

    private static long DigestOf(StreamRecord record) =>
        BinaryPrimitives.ReadInt64BigEndian(SHA256.HashData(Encoding.ASCII.GetBytes($"{record.Sequence}")));

    private static BigInteger SequenceAt(JsonNode json, string name) =>
        BigInteger.Parse(SchemaText.Text(json, name), CultureInfo.InvariantCulture);
}
