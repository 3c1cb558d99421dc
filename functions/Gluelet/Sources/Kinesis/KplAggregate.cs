namespace Gluelet.Sources.Kinesis;

/// <summary>
/// Unpacks what the Kinesis Producer Library aggregates: four magic bytes, a Protocol Buffers message and an MD5.
/// Two fields are all that is needed, which does not justify a library. The MD5 is not checked, because Kinesis keeps
/// records intact and a FIPS host has no MD5.
/// </summary>
internal static class KplAggregate
{
    private const int ChecksumBytes = 16,
        RecordsField = 3,
        DataField = 3,
        VarintType = 0,
        BytesType = 2;

    private static ReadOnlySpan<byte> Magic => [0xF3, 0x89, 0x9A, 0xC2];

    public static bool Starts(ReadOnlySpan<byte> data) => data.StartsWith(Magic);

    /// <exception cref="BadDataException">The message is cut or damaged.</exception>
    public static List<byte[]> Unpack(byte[] data)
    {
        if (data.Length <= Magic.Length + ChecksumBytes)
            throw Damaged();
        List<byte[]> parts = Fields(data.AsSpan(Magic.Length..^ChecksumBytes), RecordsField)
            .ConvertAll(record => Fields(record, DataField) is [byte[] only] ? only : throw Damaged());
        return parts.Count > 0 ? parts : throw Damaged();
    }

    private static List<byte[]> Fields(ReadOnlySpan<byte> message, int wanted)
    {
        List<byte[]> found = [];
        while (!message.IsEmpty)
        {
            ulong tag = ReadVarint(ref message),
                value = ReadVarint(ref message);
            if ((tag & 7) == VarintType)
                continue;
            if ((tag & 7) != BytesType || value > (ulong)message.Length)
                throw Damaged();
            if (tag >> 3 == (ulong)wanted)
                found.Add(message[..(int)value].ToArray());
            message = message[(int)value..];
        }

        return found;
    }

    private static ulong ReadVarint(ref ReadOnlySpan<byte> message)
    {
        ulong value = 0;
        for (int shift = 0; shift < 64 && !message.IsEmpty; shift += 7)
        {
            byte next = message[0];
            message = message[1..];
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
                return value;
        }

        throw Damaged();
    }

    private static BadDataException Damaged() => new("it is a KPL aggregate that is cut or damaged");
}
