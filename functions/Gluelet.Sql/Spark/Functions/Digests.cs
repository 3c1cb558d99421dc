using System.IO.Hashing;
using System.Security.Cryptography;
using Gluelet.Sql.Spark.Values;
using Gluelet.Tables.Writing;
using Gluelet.Types;

namespace Gluelet.Sql.Spark.Functions;

internal static class Digests
{
    public static SparkFunction[] All { get; } =
    [
        new("md5", "binary", DataType.String, "md5({0})"),
        new("sha1 sha", "binary", DataType.String, "sha1({0})"),
        new("sha2", "binary, integer", Sha2) { Note = "256, 384 or 512 bits" },
        new("crc32", "binary", DataType.Long, args => (long)Crc32.HashToUInt32((byte[])args[0])),
        new("hash", "any...", Hash),
        new("base64", "binary", DataType.String, args =>
            Convert.ToBase64String((byte[])args[0], Base64FormattingOptions.InsertLineBreaks)
        ),
        new("unbase64", "string", DataType.Binary, args => FromBase64((string)args[0])),
        new("hex", "integer", DataType.String, args => $"{args[0]:X}"),
        new("hex", "binary", DataType.String, "hex({0})"),
        new("unhex", "string", DataType.Binary, "CASE WHEN regexp_full_match({0}, '[0-9a-fA-F]*') THEN unhex({0}) END"),
        new("uuid", "", call => call.Draw(DataType.String, number => $"left(uuid()::VARCHAR, 36 + {number})")),
        new("monotonically_increasing_id", "", call => call.Draw(DataType.Long, _ => "row_number() OVER () - 1"))
        {
            Note = "It counts from 0, as in one partition",
        },
    ];

    private static Value Sha2(Call call) =>
        call.Integer(1) switch
        {
            0 or 256 => call.Sql(DataType.String, "sha256({0})"),
            384 => call.ByRow(DataType.String, args => Convert.ToHexStringLower(SHA384.HashData((byte[])args[0]))),
            512 => call.ByRow(DataType.String, args => Convert.ToHexStringLower(SHA512.HashData((byte[])args[0]))),
            int bits => throw call.Unsupported($"{bits} bits"),
        };

    private static Value Hash(Call call)
    {
        int[] all = [.. Enumerable.Range(0, call.Count)];
        return call.Arguments.All(argument => SparkHash.CanHash(argument.Type))
            ? call.ByBatch(DataType.Int, batch => row => (long)SparkHash.OfRow(batch, all, row))
            : throw call.Unsupported("a map");
    }

    /// <summary>The padding may be missing.</summary>
    private static byte[] FromBase64(string text)
    {
        int missing = -text.Count(c => !char.IsWhiteSpace(c)) & 3;
        return Convert.FromBase64String(text + new string('=', missing));
    }
}
