using System.Buffers.Binary;
using System.IO.Hashing;

namespace Gluelet.Compression.Xz;

/// <summary>Reads a header or an index, which ends in the checksum of its bytes.</summary>
internal sealed class XzFields(ArchiveInput input)
{
    private const int MaxNumberBytes = 9;

    private readonly Crc32 _crc = new();
    private readonly long _start = input.Position;

    /// <summary>How many bytes have been read.</summary>
    public long Length => input.Position - _start;

    public byte ReadByte()
    {
        ReadOnlySpan<byte> next = input.Take(1);
        _crc.Append(next);
        return next[0];
    }

    public long ReadNumber()
    {
        long number = 0;
        for (int i = 0; i < MaxNumberBytes; i++)
        {
            byte next = ReadByte();
            number |= (long)(next & 0x7F) << (7 * i);
            if (next < 0x80)
                return number;
        }

        throw input.Undecodable();
    }

    /// <summary>Reads zeros up to <paramref name="length"/>, and then the checksum.</summary>
    public void End(long length)
    {
        while (Length < length)
        {
            if (ReadByte() != 0)
                throw input.Undecodable();
        }

        if (Length > length)
            throw input.Undecodable();
        if (BinaryPrimitives.ReadUInt32LittleEndian(input.Take(sizeof(uint))) != _crc.GetCurrentHashAsUInt32())
            throw input.Undecodable();
    }
}
