using System.Buffers.Binary;
using System.Numerics;
using Gluelet.Columns;
using Gluelet.Formats.Protobuf;

namespace Gluelet.Formats.Orc.Writing;

/// <summary>
/// One row group's filter. Its hashes must be Java's to the bit, or readers skip rows that are there.
/// </summary>
internal sealed class BloomFilter
{
    private readonly byte[] _bits;
    private readonly int _hashes;

    public BloomFilter(int rows, double falsePositives)
    {
        int needed = (int)(-rows * Math.Log(falsePositives) / (Math.Log(2) * Math.Log(2)));
        _bits = new byte[(needed / 64 + 1) * sizeof(long)];
        _hashes = Math.Max(1, (int)Math.Round(8.0 * _bits.Length / rows * Math.Log(2)));
    }

    /// <summary>Thomas Wang's mix, with signed shifts.</summary>
    public static long HashOf(long key)
    {
        key = ~key + (key << 21);
        key ^= key >> 24;
        key *= 265;
        key ^= key >> 14;
        key *= 21;
        key ^= key >> 28;
        return key + (key << 31);
    }

    /// <summary>ORC's own Murmur3, which has one lane of 64 bits.</summary>
    public static long HashOf(ReadOnlySpan<byte> bytes)
    {
        const ulong Seed = 104_729;
        ulong hash = Seed;
        ReadOnlySpan<byte> rest = bytes;
        for (; rest.Length >= sizeof(ulong); rest = rest[sizeof(ulong)..])
            hash =
                BitOperations.RotateLeft(hash ^ Scramble(BinaryPrimitives.ReadUInt64LittleEndian(rest)), 27) * 5
                + 0x52DCE729;

        ulong tail = 0;
        for (int i = 0; i < rest.Length; i++)
            tail |= (ulong)rest[i] << (8 * i);
        hash ^= Scramble(tail) ^ (ulong)bytes.Length;
        hash = (hash ^ (hash >> 33)) * 0xFF51AFD7ED558CCD;
        hash = (hash ^ (hash >> 33)) * 0xC4CEB9FE1A85EC53;
        return (long)(hash ^ (hash >> 33));
    }

    public void Add(long value) => Set(HashOf(value));

    public void Add(ReadOnlySpan<byte> value) => Set(HashOf(value));

    /// <summary>A query for either zero must find both.</summary>
    public void Add(double value)
    {
        const long JavasNaN = 0x7FF8_0000_0000_0000;
        Add(double.IsNaN(value) ? JavasNaN : BitConverter.DoubleToInt64Bits(value));
        if (value == 0)
            Add(BitConverter.DoubleToInt64Bits(-value));
    }

    /// <summary>For a value that readers would look for under another hash.</summary>
    public void AdmitAll() => _bits.AsSpan().Fill(byte.MaxValue);

    public ProtoWriter ToMessage() =>
        new ProtoWriter().Number(OrcFields.BloomFilter.HashCount, _hashes).Blob(OrcFields.BloomFilter.Bits, _bits);

    private static ulong Scramble(ulong word) =>
        BitOperations.RotateLeft(word * 0x87C37B91114253D5, 31) * 0x4CF5AD432745937F;

    private void Set(long hash)
    {
        for (int i = 1; i <= _hashes; i++)
        {
            int combined = (int)hash + i * (int)(hash >> 32);
            ArrayAccess.SetBit(_bits, (combined < 0 ? ~combined : combined) % (8 * _bits.Length));
        }
    }
}
