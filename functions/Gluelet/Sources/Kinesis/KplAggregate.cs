using Gluelet.Formats.Protobuf;

namespace Gluelet.Sources.Kinesis;

/// <summary>
/// Unpacks what the Kinesis Producer Library aggregates: four magic bytes, a Protocol Buffers message and an MD5.
/// The MD5 is not checked, because Kinesis keeps records intact and a FIPS host has no MD5.
/// </summary>
internal static class KplAggregate
{
    private const int ChecksumBytes = 16;
    private const int RecordsField = 3;
    private const int DataField = 3;

    private static ReadOnlySpan<byte> Magic => [0xF3, 0x89, 0x9A, 0xC2];

    public static bool Starts(ReadOnlySpan<byte> data) => data.StartsWith(Magic);

    /// <exception cref="BadDataException">The message is cut or damaged.</exception>
    public static List<byte[]> Unpack(byte[] data)
    {
        if (data.Length <= Magic.Length + ChecksumBytes)
            throw Damaged();
        try
        {
            ProtoMessage aggregate = new(data.AsMemory(Magic.Length..^ChecksumBytes));
            List<byte[]> parts = [.. aggregate.Messages(RecordsField).Select(DataOf)];
            return parts.Count > 0 ? parts : throw Damaged();
        }
        catch (InvalidDataException)
        {
            throw Damaged();
        }
    }

    private static byte[] DataOf(ProtoMessage record) =>
        record.Blobs(DataField).ToList() is [ReadOnlyMemory<byte> only] ? only.ToArray() : throw Damaged();

    private static BadDataException Damaged() => new("it is a KPL aggregate that is cut or damaged");
}
