using System.Buffers.Binary;

namespace Gluelet.Compression.Bzip2;

/// <summary>Reads bits, the highest of each byte first.</summary>
internal ref struct BitReader(ReadOnlySpan<byte> bytes, int position)
{
    private readonly ReadOnlySpan<byte> _bytes = bytes;

    public int Position { get; private set; } = position;

    /// <summary>The bytes from the one that holds the next bit.</summary>
    public readonly ReadOnlySpan<byte> Rest => _bytes[(Position >> 3)..];

    /// <summary>At least the next 57 bits, at the top. Those past the end are zero.</summary>
    public readonly ulong Peek() =>
        (BinaryPrimitives.TryReadUInt64BigEndian(Rest, out ulong word) ? word : LastWord()) << (Position & 7);

    public uint Read(int count)
    {
        uint value = (uint)(Peek() >> (64 - count));
        Skip(count);
        return value;
    }

    public void Skip(int count)
    {
        Position += count;
        if (Position > 8L * _bytes.Length)
            throw new EndOfStreamException();
    }

    private readonly ulong LastWord()
    {
        ulong word = 0;
        for (int i = 0; i < Rest.Length; i++)
            word |= (ulong)Rest[i] << (56 - 8 * i);
        return word;
    }
}
